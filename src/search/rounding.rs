//! Rounds the numbers of a certificate to the digits that matter, which keeps the file small.

/// The decimal nearest to `value` whose last digit is worth at most `quantum`.
pub fn to_quantum(value: f64, quantum: f64) -> f64 {
    let digits = -quantum.log10().floor();
    // Dividing two exact numbers gives the float that prints as the short decimal.
    let rounded = match digits as i32 {
        digits @ 0..=22 => (value * 10f64.powi(digits)).round() / 10f64.powi(digits),
        digits @ -22..0 => (value / 10f64.powi(-digits)).round() * 10f64.powi(-digits),
        _ => value,
    };
    if rounded.is_finite() { rounded } else { value }
}

/// `value`, to about this many significant digits.
pub fn to_digits(value: f64, digits: i32) -> f64 {
    to_quantum(value, value.abs() * 10f64.powi(1 - digits))
}
