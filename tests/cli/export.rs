//! `tubecert export`.

use crate::support::{Folder, edited};

#[test]
fn json_gives_the_section_at_any_time() {
    let sections = Folder::with_decay().tubecert("export decay.cert.json --times 0,1/2,1000000.5").exits(0).json();
    assert_eq!(sections.as_array().unwrap().len(), 3);
    for (k, (time, shape)) in [(0.0, 0.07), (0.5, 0.0545), (1_000_000.5, 0.0395)].into_iter().enumerate() {
        let ellipsoid = &sections[k]["ellipsoids"][0];
        assert_eq!((sections[k]["t"].as_f64(), ellipsoid["center"][0].as_f64()), (Some(time), Some(0.0)));
        assert!((ellipsoid["shape"][0][0].as_f64().unwrap() - shape).abs() < 1e-9, "{ellipsoid}");
    }
}

#[test]
fn csv_runs_through_the_entry_and_one_lap() {
    let folder = Folder::with_decay();
    let csv = folder.tubecert("export decay.cert.json --format csv").exits(0).out;
    assert_eq!(csv.lines().next(), Some("t,ellipsoid,center.x,low.x,high.x,shape.x.x"));
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = csv.lines().skip(1).map(numbers).collect();
    assert_eq!((rows.len(), rows[0][0], rows[3][0], rows[40][0]), (41, 0.0, 0.15, 2.0));
    assert!(rows.iter().all(|row| row[3] == -row[4] && (row[4] / row[5].sqrt() - 1.0).abs() < 1e-9));
    assert_eq!(folder.tubecert("export decay.cert.json -o tube.CSV").exits(0).out, "");
    assert_eq!(folder.read("tube.CSV"), csv);
    assert_eq!(folder.tubecert("export decay.cert.json --format csv -o -").exits(0).out, csv);
}

#[test]
fn a_rejected_certificate_exports_nothing() {
    let folder = Folder::with_decay();
    folder.write("decay.cert.json", edited(&folder.read("decay.cert.json"), "-k*x", "k*x"));
    assert_eq!(folder.tubecert("export decay.cert.json").exits(1).warns("rejected").out, "");
}

#[test]
fn wrong_arguments_exit_2() {
    let folder = Folder::with_decay();
    for times in ["-1", "0,,1", "nan", "inf", "x", "1e999"] {
        assert_eq!(
            folder.tubecert(&format!("export decay.cert.json --times {times}")).exits(2).warns("--times").out,
            ""
        );
    }
    folder.tubecert("export absent.cert.json").exits(2).warns("cannot read");
    folder.tubecert("export decay.cert.json -o ./decay.cert.json").exits(2).warns("overwrite an input");
}
