//! Every key and every list of a certificate is read strictly.

use serde_json::Value;
use tubecert::certificate::Certificate;
use tubecert::check::Reason;

use crate::support::{all_valid, assert_malformed, edited, judge, places, valid};

/// For each valid certificate, one value of each kind: places that differ only by position are one kind.
fn for_each_kind(mut visit: impl FnMut(&Value, &str, &Value)) {
    for (_, certificate) in all_valid() {
        let mut seen = std::collections::HashSet::new();
        for (pointer, value) in places(&certificate).into_iter().rev() {
            if seen.insert(pointer.replace(|c: char| c.is_ascii_digit(), "")) {
                visit(&certificate, &pointer, value);
            }
        }
    }
}

#[test]
fn no_object_takes_an_unknown_key() {
    for_each_kind(|certificate, pointer, value| {
        if value.is_object() {
            assert_malformed(&edited(certificate, &[(&format!("{pointer}/extra"), "1")]), "the file");
        }
    });
}

#[test]
fn no_list_of_numbers_may_be_longer_or_shorter() {
    for_each_kind(|certificate, pointer, value| {
        let Some(list) = value.as_array().filter(|list| list.first().is_some_and(Value::is_number)) else { return };
        for changed in [list[1..].to_vec(), [list, &list[..1]].concat()] {
            let outcome = judge(&edited(certificate, &[(pointer, &Value::from(changed).to_string())]));
            assert!(outcome.is_err_and(|rejection| matches!(rejection.reason(), Reason::Malformed(_))), "{pointer}");
        }
    });
}

#[test]
fn no_key_of_the_claim_or_the_proof_may_be_left_out() {
    for_each_kind(|certificate, pointer, _| {
        let Some((parent, key)) = pointer.rsplit_once('/').filter(|_| !pointer.starts_with("/problem/")) else {
            return;
        };
        let mut copy = certificate.clone();
        if let Some(object) = copy.pointer_mut(parent).unwrap().as_object_mut() {
            let is_empty = object.remove(key) == Some(Value::Array(Vec::new()));
            assert!(is_empty || judge(&copy).is_err(), "{pointer}");
        }
    });
}

#[test]
fn a_file_cut_short_anywhere_is_rejected() {
    let text = valid("decay").to_string();
    assert!((0..text.len()).all(|length| tubecert::check(&text.as_bytes()[..length]).is_err()));
}

#[test]
fn writing_and_reading_keep_every_number() {
    let awkward =
        "[5e-324, 2.2250738585072011e-308, 0.30000000000000004, 1e15, 999999999999999.9, 1.7976931348623157e308]";
    let extreme = edited(&valid("decay"), &[("/proof/ellipsoid/cycle/start/center", awkward)]);
    for value in all_valid().into_iter().map(|(_, value)| value).chain([extreme]) {
        let certificate = Certificate::read(value.to_string().as_bytes()).unwrap();
        assert_eq!(Certificate::read(&certificate.write()).unwrap(), certificate);
    }
}

#[test]
fn a_list_is_no_object_and_an_object_is_no_word() {
    let certificate = valid("euler-paper");
    let edit = |place, value| edited(&certificate, &[(place, value)]);
    assert_malformed(&edit("/proof/euler/bound", r#"{"paper": null}"#), "an object for a word");
    let state = &certificate["problem"]["dynamics"][0];
    let list = serde_json::json!([state["name"], state["value"]]).to_string();
    assert_malformed(&edit("/problem/dynamics/0", &list), "a list stands for an object");
    assert!(judge(&edit("/problem/name", r#""\"{\":null}\\""#)).is_ok());
}
