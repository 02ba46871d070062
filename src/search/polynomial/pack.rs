//! Rounds polynomials to the integers that a certificate stores, and drops the coefficients that matter least.

use crate::arith::chebyshev::{Poly, Term};
use crate::arith::power_of_two;
use crate::certificate::polynomial::{Family, limits};
use crate::check::polynomial::section::TIME;
use crate::simulation::Matrix;

/// The share of a polynomial's allowance that goes to rounding. The rest goes to dropped coefficients.
const ROUNDING_SHARE: f64 = 0.2;

/// Coefficients, with a column for each term. Row `place * count + k` belongs to polynomial `k` of `count`.
#[derive(Clone, Debug)]
pub struct Table {
    pub count: usize,
    pub terms: Vec<Term>,
    pub values: Matrix,
}

fn text(term: Term) -> String {
    let length = term.factors().last().map_or(0, |(variable, _)| variable - TIME);
    (1..=length).filter_map(|symbol| char::from_digit(term.degree(TIME + symbol) as u32, 16)).collect()
}

impl Table {
    /// Polynomials with no time in them, at the first of `places` places.
    pub fn of(polys: &[Poly], places: usize) -> Self {
        let mut terms: Vec<Term> = polys.iter().flat_map(|poly| poly.terms().iter().map(|&(term, _)| term)).collect();
        terms.sort_unstable();
        terms.dedup();
        let mut values = Matrix::zeros(polys.len() * places, terms.len());
        for (k, poly) in polys.iter().enumerate() {
            poly.terms()
                .iter()
                .for_each(|(term, value)| values[(k, terms.partition_point(|other| other < term))] = *value);
        }
        Self { count: polys.len(), terms, values }
    }

    /// Rounds one polynomial in place, and gives its exponent.
    fn round(&mut self, k: usize, prices: &[f64]) -> i32 {
        let rows = (k..self.values.nrows()).step_by(self.count);
        // Coefficients are sorted into bins by the binary exponent of their price, and the cheapest bins go.
        let bin = |price: f64| (price.to_bits() >> 51).saturating_sub(2 * (1023 - 40)).min(127) as usize;
        let mut totals = [0.0; 128];
        for column in self.values.column_iter() {
            rows.clone().map(|row| column[row].abs() * prices[row]).for_each(|price| totals[bin(price)] += price);
        }
        let mut spent = 0.0;
        let first_kept = totals.iter().position(|total| {
            spent += total;
            spent > 1.0 - ROUNDING_SHARE
        });
        let (mut exposure, mut largest) = (0.0, 0.0_f64);
        for mut column in self.values.column_iter_mut() {
            for row in rows.clone() {
                if first_kept.is_some_and(|first| bin(column[row].abs() * prices[row]) >= first) {
                    (exposure, largest) = (exposure + prices[row], largest.max(column[row].abs()));
                } else {
                    column[row] = 0.0;
                }
            }
        }
        if largest == 0.0 {
            return 0;
        }
        // Rounding moves a coefficient by a quarter of a unit, on average.
        let wanted = (3.0 * ROUNDING_SHARE / exposure).log2().floor().max(largest.log2().ceil() - 52.0);
        let exponent = (wanted as i32).clamp(-(limits::EXPONENT as i32), limits::EXPONENT as i32);
        let unit = power_of_two(exponent);
        for mut column in self.values.column_iter_mut() {
            rows.clone().for_each(|row| column[row] = (column[row] / unit).round() * unit);
        }
        exponent
    }

    /// Changes each polynomial by about 1 in all, where a change of a coefficient costs its row's price. The table is
    /// left with the values that are stored.
    pub fn pack(&mut self, prices: &[f64]) -> Family {
        let exponents: Vec<i32> = (0..self.count).map(|k| self.round(k, prices)).collect();
        let used = |column: usize| self.values.column(column).iter().filter(|value| **value != 0.0).count();
        let mut order: Vec<(usize, usize)> = (0..self.terms.len()).map(|column| (used(column), column)).collect();
        order.retain(|&(used, _)| used > 0);
        order.sort_by_key(|&(used, column)| (std::cmp::Reverse(used), self.terms[column]));
        self.terms = order.iter().map(|&(_, column)| self.terms[column]).collect();
        self.values = self.values.select_columns(order.iter().map(|(_, column)| column));
        let of_polynomial = |(k, &exponent): (usize, &i32)| {
            let unit = power_of_two(exponent);
            let list = |column: usize| {
                let values =
                    (k..self.values.nrows()).step_by(self.count).map(|row| (self.values[(row, column)] / unit) as i64);
                trimmed(values, |value| *value == 0)
            };
            trimmed((0..self.terms.len()).map(list), Vec::is_empty)
        };
        let values = exponents.iter().enumerate().map(of_polynomial).collect();
        Family { terms: self.terms.iter().map(|&term| text(term)).collect(), exponents, values }
    }
}

/// The items, without the empty ones at the end.
fn trimmed<T>(items: impl Iterator<Item = T>, is_empty: impl Fn(&T) -> bool) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.truncate(items.iter().rposition(|item| !is_empty(item)).map_or(0, |last| last + 1));
    items
}

/// About how many bytes a family takes in the file.
pub fn bytes(family: &Family) -> usize {
    let digits = |value: &i64| value.unsigned_abs().max(1).ilog10() as usize + 2 + usize::from(*value < 0);
    let lists: usize = family.values.iter().flatten().map(|list| 2 + list.iter().map(digits).sum::<usize>()).sum();
    lists + family.terms.iter().map(|term| term.len() + 3).sum::<usize>() + 6 * family.exponents.len() + 80
}
