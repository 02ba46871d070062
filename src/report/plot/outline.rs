//! Geometry that keeps drawings small.

use super::Point;

/// The positions of points that trace the same line to within `tolerance` (Douglas and Peucker).
pub fn corners<const N: usize>(points: &[[f64; N]], tolerance: f64) -> Vec<usize> {
    if points.len() < 3 {
        return (0..points.len()).collect();
    }
    let (mut kept, mut pending) = (vec![0], vec![points.len() - 1]);
    while let (Some(&from), Some(&to)) = (kept.last(), pending.last()) {
        let gaps = (from + 1..to).map(|k| (k, distance(points[k], points[from], points[to])));
        match gaps.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((k, gap)) if gap > tolerance => pending.push(k),
            _ => kept.extend(pending.pop()),
        }
    }
    kept
}

/// From a point to the segment between two others.
fn distance<const N: usize>(point: [f64; N], from: [f64; N], to: [f64; N]) -> f64 {
    let along: f64 = (0..N).map(|i| (point[i] - from[i]) * (to[i] - from[i])).sum();
    let square: f64 = (0..N).map(|i| (to[i] - from[i]).powi(2)).sum();
    let share = if square > 0.0 { (along / square).clamp(0.0, 1.0) } else { 0.0 };
    (0..N).map(|i| (point[i] - from[i] - share * (to[i] - from[i])).powi(2)).sum::<f64>().sqrt()
}

/// Of a graph in pixels, the lowest and highest point in each column of pixels, and both ends.
pub fn peaks(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    for column in points.chunk_by(|a, b| a[0].floor() == b[0].floor()) {
        let order = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let [low, high] = [(0..column.len()).min_by(order), (0..column.len()).max_by(order)].map(|k| k.unwrap_or(0));
        kept.extend([column[low.min(high)], column[low.max(high)]]);
    }
    kept.extend(points.last());
    kept.dedup();
    kept
}

/// The corners of the convex hull, in order (Andrew's chains).
pub fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut corners = Vec::new();
    for _ in 0..2 {
        let mut chain: Vec<Point> = Vec::new();
        for &c in &points {
            while matches!(chain[..], [.., a, b] if (b[0] - a[0]) * (c[1] - a[1]) <= (b[1] - a[1]) * (c[0] - a[0])) {
                chain.pop();
            }
            chain.push(c);
        }
        chain.pop();
        corners.extend(chain);
        points.reverse();
    }
    corners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_spike() {
        let points: Vec<Point> = (0..1000).map(|k| [f64::from(k) / 100.0, f64::from(k == 437)]).collect();
        assert_eq!(corners(&points, 0.1), [0, 436, 437, 438, 999]);
        assert!(peaks(&points).contains(&[4.37, 1.0]) && peaks(&points).len() <= 22);
    }

    #[test]
    fn a_hull_drops_inner_points() {
        let points = vec![[1.0, 1.0], [0.0, 2.0], [2.0, 0.0], [1.0, 0.0], [0.0, 0.0], [2.0, 2.0]];
        assert_eq!(hull(points), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]]);
    }
}
