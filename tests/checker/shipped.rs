//! The certificates in `certificates/` are valid, and are for the problems in `examples/`.

use tubecert::{Problem, check, check_any_claim};

use crate::support::{certificates_in, in_project};

#[test]
fn each_certificate_proves_the_example_of_its_name() {
    for (name, bytes) in ["certificates", "certificates/euler"].into_iter().flat_map(certificates_in) {
        let verdict = check(&bytes).unwrap_or_else(|rejection| panic!("{name}: {rejection}"));
        let problem = Problem::load(in_project(&format!("examples/{name}.toml"))).unwrap();
        assert_eq!(verdict.statement(), problem.statement(), "{name}");
    }
}

#[test]
fn each_certificate_in_a_subfolder_proves_the_example_in_that_subfolder() {
    for folder in ["tolerances", "events", "peers", "large"] {
        for (name, bytes) in certificates_in(&format!("certificates/{folder}")) {
            let verdict = check_any_claim(&bytes).unwrap_or_else(|rejection| panic!("{name}: {rejection}"));
            let problem = Problem::load(in_project(&format!("examples/{folder}/{name}.toml"))).unwrap();
            assert_eq!(verdict.statement(), problem.statement(), "{name}");
        }
    }
}

#[test]
fn each_example_has_a_certificate() {
    let examples = in_project("examples").read_dir().unwrap().map(|file| file.unwrap().path());
    for path in examples.filter(|path| path.extension().is_some_and(|extension| extension == "toml")) {
        let certificate = in_project("certificates").join(path.with_extension("cert.json").file_name().unwrap());
        assert!(certificate.is_file(), "{}", path.display());
    }
}
