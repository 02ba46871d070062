//! Patterns in CSV files, as spreadsheets save them.

use tubecert::problem::Statement;
use tubecert::{Problem, ProblemError};

use crate::support::Folder;

/// Reads a problem with two inputs, from another folder than the working one.
fn read(control: &str, csv: impl AsRef<[u8]>) -> Result<Statement, ProblemError> {
    let folder = Folder::new();
    let problem = format!("dynamics.x = 'feed - valve*x'\ninitial.center.x = 0\n[control]\n{control}");
    folder.write("model/p.toml", problem).write("model/feed.csv", csv);
    Problem::load(folder.path("model/p.toml")).map(|problem| problem.statement().clone())
}

const FROM_FILE: &str = "tau = 2\npattern_file = 'feed.csv'";

fn inline() -> Statement {
    read("tau = 2\npattern = { feed = [28.7, -1.25, 40], valve = [1, 0, 1] }", "").unwrap()
}

#[test]
fn a_sheet_gives_the_same_problem_as_an_inline_pattern() {
    let sheets = [
        "feed,valve\n28.7,1\n-1.25,0\n40,1\n",
        "\u{feff}valve,feed\r\n1,28.70\r\n0,−1.25\r\n1,4.00E+01",
        "feed;valve\n28,7;1\n-1,250;0\n40;1\n",
        "sep=;\nfeed;valve\n28.7;1\n-1.25;0\n40;1\n",
        "feed\tvalve\n28,7\t1\n-1,25\t0\n40\t1\n",
        "\"feed\",\"valve\"\n\"28,7\",\"1\"\n\"-1,25\",\"0\"\n\"40\",\"1\"\n",
        " feed , valve ,,\n 28.7 , 1 ,,\n\n,,,\n-1.25,0,,\n40,1,,\n,,,\n",
        "Week 3,,\n,,\nslot,feed (g/L),valve [-]\n1,28.7,1\n2,-1.25,0\n3,40,1\n",
        ",feed,valve,note\n0,28.7,1,\"start; slowly, then\nfaster\"\n1,-1.25,0,\n2,40,1,end\n",
        "```csv\nfeed （g/L）,valve\n28.7,1\n-1.25,0\n40,1\n```\n",
        "| feed | valve |\n|---:|:---|\n| 28.7 | 1 |\n| -1.25 | 0 |\n| 40 | 1 |\n",
        "FEED,Valve\n28.7,1\n-1.25,0\n40,1\n",
        "FEED,feed,valve\n0,28.7,1\n0,-1.25,0\n0,40,1\n",
        "# from the plant\nfeed,valve\n28.7,TRUE\n-1.25,FALSE\n# the last hour\n40,TRUE\n",
    ];
    for sheet in sheets {
        assert_eq!(read(FROM_FILE, sheet).unwrap_or_else(|error| panic!("{error}")), inline(), "{sheet}");
    }
    let unicode_text: Vec<u8> = format!("\u{feff}{}", sheets[4]).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(FROM_FILE, unicode_text).unwrap(), inline());
}

#[test]
fn a_sheet_can_give_the_durations_or_only_some_inputs() {
    assert_eq!(
        read("pattern_file = 'feed.csv'", "Duration,feed,valve\n2,28.7,1\n2,-1.25,0\n2,40,1").unwrap(),
        inline()
    );
    let one_column = format!("{FROM_FILE}\npattern.valve = [1, 0, 1]");
    assert_eq!(read(&one_column, "feed\n28,7\n-1,25\n40\n").unwrap(), inline());
    assert_eq!(read(&one_column, "feed\r\r\n28.7\r\r\n-1.25\r\r\n40\r\r\n\r\r\n").unwrap(), inline());
    assert_eq!(read(&one_column, "Plan, week 3\nfeed\n28.7\n-1.25\n40\n").unwrap(), inline());
}

#[test]
fn a_mistake_in_a_sheet_is_shown_in_the_sheet() {
    let cases = [
        ("feed,valve\n1,1\n2,open\n", "feed.csv:3:3", "`open` is not a number"),
        ("feed,valve\n1,1\n,0\n", "feed.csv:3:1", "no value under `feed`"),
        ("feed,valve\n1,1\n2\n", "feed.csv:3:1", "no value under `valve`"),
        ("feed,valve\n28,7,1\n", "feed.csv:2:6", "more cells than there are headings"),
        ("feed,valve,,\n28,7,1,\n", "feed.csv:2:6", "more cells than there are headings"),
        ("feed;valve\n1,250;1\n", "feed.csv:2:1", "a decimal or a number of thousands"),
        ("feed;valve\n1.250;1\n2,5;1\n", "feed.csv:2:1", "a decimal or a number of thousands"),
        ("feed;valve\n1.250;0,5\n", "feed.csv:2:1", "a decimal or a number of thousands"),
        ("feed,valve\n2024-01-02,1\n", "feed.csv:2:1", "is not a number"),
        ("feed,valve\n1/2/2024,1\n", "feed.csv:2:1", "is not a number"),
        ("feed,valve\n(5),1\n", "feed.csv:2:1", "its sign in front"),
        ("feed,valve\n#N/A,1\n", "feed.csv:2:1", "needs a finite value"),
        ("feed,valve\n1,1\n---,---\n", "feed.csv:3:1", "is not a number"),
        ("feed,valve\n1e999,1\n", "feed.csv:2:1", "is not a number"),
        ("feed,valve,feed\n1,1,2\n", "feed.csv:1:12", "two columns"),
        ("feed,valve\n1,1\nfeed,valve\n2,2\n", "feed.csv:3:1", "given again"),
        ("1,1\nfeed,valve\n2,2\n", "feed.csv:1:1", "above the headings"),
        ("slot,feed,valve\n1,2,1\nTotal,2,1\n", "feed.csv:3:1", "a summary"),
        ("28.7,1\n40,0\n", "feed.csv:1:1", "such as feed,valve"),
        ("feed,vlave\n1,1\n", "feed.csv:1:6", "did you mean `valve`?"),
        ("feed,valve\ng/L,-\n1,1\n", "feed.csv:2:1", "a unit goes in the heading"),
        ("feed\n1\n\n2\n", "feed.csv:4:1", "an empty cell above"),
        ("feed\r\n\"\"\r\n2\r\n", "feed.csv:3:1", "an empty cell above"),
        ("feed,valve\n", "feed.csv:1:1", "no row of values"),
    ];
    for (sheet, place, words) in cases {
        let shown = read(FROM_FILE, sheet).expect_err(sheet).to_string();
        assert!(shown.contains(place) && shown.contains(words), "{shown}");
    }
}

#[test]
fn a_sheet_that_does_not_fit_is_shown_in_the_problem() {
    let cases = [
        ("tau = 1\npattern_file = 'absent.csv'", "", "cannot read"),
        ("tau = 1\npattern_file = '.'", "", "not a plain file"),
        (FROM_FILE, "PK\u{3}\u{4}", "save the sheet as CSV"),
        (FROM_FILE, "feed\n1", "no column of the pattern file"),
        (FROM_FILE, "duration,feed,valve\n1,1,1", "leave out `tau`"),
        ("durations = [1, 2]\npattern_file = 'feed.csv'", "feed,valve\n1,1", "1 rows, but `durations` has 2"),
        ("pattern_file = 'feed.csv'", "duration,feed,valve\n0,1,1", "above 0"),
        ("tau = 1\npattern_file = 'feed.csv'\npattern.feed = [2]", "feed,valve\n1,1", "both here and in"),
    ];
    for (control, sheet, words) in cases {
        let shown = read(control, sheet).expect_err(control).to_string();
        assert!(shown.contains("p.toml:") && shown.contains(words), "{shown}");
    }
}
