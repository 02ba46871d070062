//! What the page says, and what it never says.

use crate::support::{DECAY, Folder, certificate_for, edited};

/// `DECAY` with labels, a pattern, bounds and an objective.
pub fn furnished() -> String {
    let labels =
        "name = \"Cooling tank\"\ndescription = \"\"\"One tank,\nleft alone.\"\"\"\nunits = { x = \"K\", t = \"h\" }";
    let rest = r#"
[definitions]
double = "2*x"
[control]
tau = 0.25
pattern.u = [3, 3, 7, 7]
[safe]
x = [-0.5, 0.4]
[target]
double = [-inf, 0.5]
[objective]
maximize = "x + u"
"#;
    edited(DECAY, "period = 1", labels) + rest
}

pub fn with_furnished() -> Folder {
    let mut certificate = certificate_for(&furnished());
    certificate["claim"]["objective"] = serde_json::json!({"first_period": [0, 9], "cycle": [0, 9]});
    let folder = Folder::new();
    folder.write("tank.cert.json", certificate.to_string());
    folder
}

#[test]
fn the_page_has_the_checkers_figures_in_order() {
    let folder = with_furnished();
    folder.tubecert("report tank.cert.json -o page.html").exits(0).prints("valid: ").prints("wrote page.html");
    let (page, verdict) = (folder.read("page.html"), folder.check("tank.cert.json --json").json());
    let parts = [
        "<strong>Valid</strong>".into(),
        "<h1>Cooling tank</h1>".into(),
        "<h2>Requirements and margins</h2>".into(),
        "<td>x (K)</td><td>safe, at all times</td><td>between -0.5 and 0.4</td><td>-0.2646 to 0.2646</td>".into(),
        "At all times, the safe bounds hold: x is between -0.5 and 0.4.".into(),
        "the target bounds hold: double is at most 0.5.".into(),
        // The certificate itself claims only an entry time of 1.5 and a contraction of 0.9.
        "from the entry time on, which is t = 1 h.".into(),
        format!("times {} for every further period (1 h)", verdict["contraction"]),
        "The mean of x + u is between 4.7".into(),
        format!("<td>-0.2001 to 0.2001</td><td>{}</td></tr>", verdict["gap"]["x"]),
        "<svg ".into(),
        "One tank, left alone.".into(),
        "<td>dx/dt</td><td>=</td><td>-k*x + w</td>".into(),
        "distance of 0.25 from".into(),
        "-0.1 ≤ w ≤ 0.1".into(),
        "k = 1".into(),
        "<td>1–2</td><td>0</td><td>0.5</td><td>3</td>".into(),
        "<td>3–4</td><td>0.5</td><td>1</td><td>7</td>".into(),
        verdict["certificate_sha256"].as_str().unwrap().into(),
        verdict["problem_sha256"].as_str().unwrap().into(),
        "<pre>tubecert check tank.cert.json</pre>".into(),
        "<th>Date</th>\n<th>Signature</th>".into(),
    ];
    parts.iter().fold(&page[..], |rest, part: &String| {
        rest.split_once(part).unwrap_or_else(|| panic!("`{part}` is missing, or out of order")).1
    });
}

#[test]
fn the_page_is_in_the_readers_words() {
    let problem = edited(&furnished(), "center = { x = 0 }\nradius = 0.25", "box.x = [0, 0]");
    let mut certificate = certificate_for(&edited(&problem, "[definitions]", "[definitions]\n'\u{445}' = '3*x'"));
    certificate["claim"]["objective"] = serde_json::json!({"first_period": [0, 9], "cycle": [0, 9]});
    let cell = &mut certificate["proof"]["ellipsoid"]["entry"]["cell"];
    (cell["ball_weight"], cell["weights"][0]) = (0.into(), 1.into());
    let folder = Folder::new();
    folder.write("a.json", certificate.to_string()).tubecert("report a.json -o a.html").exits(0).prints("look alike");
    let page = folder.read("a.html");
    assert!(page.contains("x = 0 K") && page.find("look alike").unwrap() < page.find("<h2>").unwrap());
    let text = page.split_once("</style>").unwrap().1;
    for jargon in ["lap", "funnel", "radius", "0 ≤ x ≤ 0"] {
        assert!(!text.contains(jargon), "{jargon}");
    }
}

#[test]
fn margins_are_rounded_down() {
    let folder = with_furnished();
    folder.tubecert("report tank.cert.json -o page.html").exits(0);
    let page = folder.read("page.html");
    let row = |part: &str| page.lines().find(|line| line.contains(part)).unwrap();
    // The widest section has the radius sqrt(0.07) = 0.26458, and on the cycle 0.2.
    assert!(row("safe, at all").ends_with("<td>0.235</td><td>0.135</td></tr>"), "{}", row("safe, at all"));
    assert!(row("target, from").contains("<td>no bound</td><td>0.099"), "{}", row("target, from"));
}

#[test]
fn the_page_stands_alone_and_is_the_same_each_time() {
    let folder = with_furnished();
    folder.tubecert("report tank.cert.json -o a.html").exits(0);
    let mut alone = folder.command(env!("CARGO_BIN_EXE_tubecert"), "report ./tank.cert.json -o b.html");
    assert!(alone.env("RAYON_NUM_THREADS", "1").output().unwrap().status.success());
    let page = folder.read("a.html");
    assert!(page == folder.read("b.html"));
    for link in ["<script", "<link", "src=", "href=", "url(", "@import"] {
        assert!(!page.contains(link), "{link}");
    }
}

#[test]
fn a_rejection_replaces_the_page_of_a_pass() {
    let mut overclaimed = certificate_for(DECAY);
    overclaimed["claim"]["radius"] = 0.1.into();
    overclaimed["problem"]["name"] = "Approved".into();
    let folder = Folder::with_decay();
    for (contents, reason) in
        [(overclaimed.to_string(), "radius"), (String::new(), "empty"), (DECAY.into(), "problem file")]
    {
        folder.tubecert("report decay.cert.json -o page.html").exits(0);
        folder
            .write("bad.cert.json", contents)
            .tubecert("report bad.cert.json -o page.html --svg plots")
            .exits(1)
            .prints("rejected: ");
        let page = folder.read("page.html");
        assert!(
            page.contains("<title>Rejected: ") && page.contains("<strong>Rejected") && page.contains(reason),
            "{page}"
        );
        for sign in ["Valid", "class=\"valid", "Approved", "<svg", "margins", "Signature"] {
            assert!(!page.contains(sign), "{sign}");
        }
        assert!(!folder.path("plots").exists());
    }
}

#[test]
fn mistakes_are_explained_and_write_nothing() {
    let folder = Folder::with_decay();
    let before = (folder.names(), folder.read("decay.cert.json"));
    for (arguments, message) in [
        ("decay.cert.json", "--output"),
        ("absent.cert.json -o page.html", "cannot read"),
        ("decay.cert.json -o nowhere/page.html", "no folder"),
        ("decay.toml -o decay.cert.json", "end its name in .html"),
        ("decay.cert.json --svg decay.toml", "takes a folder"),
        ("decay.cert.json --svg plots --plane x,y", "the states are: x"),
        ("decay.cert.json -o page.html --plane x,x", "two different states"),
    ] {
        folder.tubecert(&format!("report {arguments}")).exits(2).warns(message);
    }
    assert_eq!(before, (folder.names(), folder.read("decay.cert.json")));
}
