//! The certificates in `certificates/` are valid, and are for the problems in `examples/`.

use tubecert::{Problem, check};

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
fn each_example_has_a_certificate() {
    let examples = in_project("examples").read_dir().unwrap().map(|file| file.unwrap().path());
    for path in examples.filter(|path| path.extension().is_some_and(|extension| extension == "toml")) {
        let certificate = in_project("certificates").join(path.with_extension("cert.json").file_name().unwrap());
        assert!(certificate.is_file(), "{}", path.display());
    }
}
