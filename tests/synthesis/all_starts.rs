//! `tubecert synthesize --all-starts`.

use crate::oracle::*;
use crate::support::{Folder, edited, shipped};

/// The headings and the rows of a problem's table.
fn table(text: &str) -> (String, Vec<Vec<String>>) {
    let folder = Folder::new();
    folder.write("a.toml", text).tubecert("synthesize a.toml --all-starts -o a.csv").exits(0).warns("MB of CSV");
    let csv = folder.read("a.csv");
    let (headings, rows) = csv.split_once('\n').unwrap();
    (headings.into(), rows.lines().map(|row| row.split(',').map(String::from).collect()).collect())
}

fn numbers(row: &[String]) -> Vec<f64> {
    row.iter().map(|cell| cell.parse().unwrap()).collect()
}

/// The paper's Theorem 1.
#[test]
fn the_value_converges_as_the_grid_is_refined() {
    // From these starts, which are on every grid, no pattern leaves the domain.
    let starts: Vec<[f64; 2]> = [-0.5, 0.0, 0.5].into_iter().flat_map(|x| [-0.5, 0.0, 0.5].map(|v| [x, v])).collect();
    let optima: Vec<f64> = starts.iter().map(|&start| pendulum_optimum(6, start)).collect();
    let errors = [9, 33, 129].map(|grid| {
        let rows: Vec<_> = table(&pendulum(6, grid)).1.iter().map(|row| numbers(row)).collect();
        let error = |column: usize| {
            let row = |start: &[f64; 2]| rows.iter().find(|row| row[..2] == start[..]).unwrap();
            starts.iter().zip(&optima).map(|(start, optimum)| (row(start)[column] - optimum).abs()).fold(0.0, f64::max)
        };
        [error(2), error(3)]
    });
    let [coarse, middle, fine] = errors.map(|[value, _]| value);
    assert!(coarse > 0.05 && middle < coarse / 3.0 && fine < middle / 3.0 && fine < 0.01, "{errors:?}");
    assert!(errors[2][1] < 1e-6, "{errors:?}");
}

#[test]
fn each_row_has_the_objective_of_its_own_pattern() {
    let (headings, rows) = table(&pendulum(4, 7));
    assert_eq!(headings, "x,v,grid value,pattern objective,u.1,u.2,u.3,u.4");
    assert_eq!(rows.len(), 49);
    for row in rows.iter().map(|row| numbers(row)) {
        let end = row[4..].iter().fold([row[0], row[1]], |y, &u| pendulum_slot(0, u, y));
        assert_near(row[3], pendulum_distance(end), 1e-6);
    }
}

#[test]
fn rows_keep_safe_bounds_where_they_can() {
    let text = r#"
        dynamics.x = "u - x"
        initial.center.x = 0
        control = { tau = 0.2, inputs.u = [0, 1] }
        objective.maximize = "x"
        safe.x = [-inf, 0.63]
        synthesis = { slots = 8, grid = 21, domain.x = [0, 1] }
    "#;
    let (headings, rows) = table(text);
    assert!(headings.starts_with("x,grid value,pattern objective,is safe,u.1,"));
    for row in rows {
        let (mut x, mut peak) = (numbers(&row[..1])[0], 0.0_f64);
        assert_eq!(row[3], (x <= 0.63).to_string());
        for u in numbers(&row[4..]) {
            peak = peak.max(x);
            x = lag(x, u, 0.2)[0];
        }
        assert_eq!(row[3], (peak.max(x) <= 0.63).to_string());
        assert!(x > 0.4, "{row:?}");
    }
}

#[test]
fn a_table_that_will_not_fit_is_refused_with_its_size() {
    let folder = Folder::new();
    folder.write("a.toml", std::fs::read(shipped("examples/synthesize/bioreactor.toml")).unwrap());
    let run = folder.tubecert("synthesize a.toml --all-starts -o a.csv").exits(2);
    run.warns("too large").warns("8000000 grid points, 300 modes and 48 slots").warns("add --grid");
    assert_eq!(folder.names(), ["a.toml"]);
    let run = folder.tubecert("synthesize a.toml --all-starts --grid 3 -o a.csv --json").exits(0);
    assert_eq!(run.json()["starts"], 27);
}

#[test]
fn a_problem_with_no_such_table_is_refused() {
    let cases = [
        ("slots = 4", "slots = 4, horizon = 'periodic'", "periodic horizon"),
        ("slots = 4", "slots = 4, average.u = [0, 1]", "an `average`"),
        ("objective", "target.x = [0, 1]\nobjective", "a [target]"),
    ];
    let folder = Folder::new();
    for (old, new, words) in cases {
        folder.write("a.toml", edited(&pendulum(4, 5), old, new));
        folder.tubecert("synthesize a.toml --all-starts -o a.csv").exits(2).warns(words);
    }
}
