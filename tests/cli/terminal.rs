//! Pipes, and files that are replaced.

use crate::support::{Folder, Run};

#[test]
fn a_closed_pipe_does_not_change_the_exit_code() {
    let folder = Folder::with_decay();
    let cases = [
        ("check decay.cert.json", 0),
        ("check decay.cert.json --max-radius 0", 1),
        ("check absent.cert.json", 2),
        ("export decay.cert.json", 0),
        ("completions bash", 0),
        ("schema certificate", 0),
        ("--help", 0),
    ];
    for (arguments, code) in cases {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(env!("CARGO_BIN_EXE_tubecert"), arguments);
        Run::of(command.stdout(writer.try_clone().unwrap()).stderr(writer)).exits(code);
    }
}

#[test]
fn a_pipe_gets_no_colour() {
    let folder = Folder::with_decay();
    let mut command = folder.command(env!("CARGO_BIN_EXE_tubecert"), "check decay.cert.json absent");
    let run = Run::of(command.env("TERM", "xterm")).exits(2);
    assert!(!run.out.contains('\u{1b}') && !run.err.contains('\u{1b}'));
}

#[cfg(target_os = "linux")]
#[test]
fn a_result_that_cannot_be_written_exits_2() {
    let folder = Folder::with_decay();
    let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let mut command = folder.command(env!("CARGO_BIN_EXE_tubecert"), "export decay.cert.json");
    Run::of(command.stdout(full)).exits(2).warns("cannot write the result");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_old_file() {
    let folder = Folder::with_decay();
    folder.write("tube.json", "old");
    // The shell limits files to one block, which is less than the output.
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" export decay.cert.json -o tube.json";
    let run = Run::of(folder.command("sh", "-c").args([script, env!("CARGO_BIN_EXE_tubecert")]));
    run.exits(2).warns("cannot write tube.json");
    assert_eq!(folder.read("tube.json"), "old");
    assert_eq!(folder.names(), ["decay.cert.json", "decay.toml", "tube.json"]);
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_in_one_step_and_keeps_its_mode_and_links() {
    use std::fs;
    use std::io::Read;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with_decay();
    folder.write("tube.json", "old");
    fs::set_permissions(folder.path("tube.json"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("tube.json", folder.path("link.json")).unwrap();
    let mut opened_before = fs::File::open(folder.path("tube.json")).unwrap();
    folder.tubecert("export decay.cert.json -o link.json").exits(0);

    let mut old = String::new();
    opened_before.read_to_string(&mut old).unwrap();
    assert_eq!(old, "old");
    assert!(folder.read("tube.json").contains("ellipsoids") && folder.path("link.json").is_symlink());
    assert_eq!(fs::metadata(folder.path("tube.json")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.names(), ["decay.cert.json", "decay.toml", "link.json", "tube.json"]);
}
