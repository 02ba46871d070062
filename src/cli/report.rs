//! `tubecert report`.

use std::fs;
use std::path::PathBuf;

use super::exit::{Error, Outcome, Status};
use super::output::{self, printable, shown};
use super::{files, progress, summary};
use crate::Verdict;
use crate::certificate::limits;
use crate::input::text::shortened;
use crate::report::figures::plots;
use crate::report::page::{self, Source};

const EXAMPLES: &str = "\
Examples:
  tubecert report tank.cert.json -o tank.html
  tubecert report tank.cert.json --svg plots --plane level,flow

A rejected certificate gets a page that says so, no plots, and the exit code 1.";

/// Check a certificate, and write a page with its claim, its assumptions and plots of its tube
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The certificate
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Write one self-contained HTML page
    #[arg(short, long, value_name = "PAGE", required_unless_present = "svg")]
    output: Option<PathBuf>,
    /// Write each plot to a file in this folder, which is made if need be
    #[arg(long, value_name = "DIR")]
    svg: Option<PathBuf>,
    /// The two states of the phase plane [default: the first two]
    #[arg(long, value_name = "X,Y")]
    plane: Option<String>,
}

pub fn run(arguments: &Arguments) -> Outcome {
    check_outputs(arguments)?;
    let bytes = files::read_certificate(&arguments.certificate)?;
    let file = arguments.certificate.file_name().unwrap_or_default().to_string_lossy();
    let sha256 = files::sha256(&bytes);
    // Only part of a file that is too large has been read.
    let hashes = (bytes.len() <= limits::FILE_BYTES).then(|| ("certificate", sha256.clone()));
    let mut source = Source { file: &file, hashes: hashes.into_iter().collect() };

    let spinner = progress::spinner("checking");
    let verdict = match crate::check_any_claim(&bytes) {
        Ok(verdict) => verdict,
        Err(rejection) => {
            drop(spinner);
            return reject(arguments, &files::explain(&rejection, &bytes), &source);
        }
    };
    source.hashes.push(("problem", files::problem_sha256(verdict.statement())));
    spinner.set_message("drawing");
    let plots = plots(&verdict, &file, &sha256, plane(arguments.plane.as_deref(), &verdict)?);
    drop(spinner);

    let mut outputs = Vec::new();
    if let Some(folder) = &arguments.svg {
        fs::create_dir_all(folder).map_err(|error| Error(format!("cannot make {}: {error}", shown(folder))))?;
        outputs.extend(plots.iter().map(|plot| (folder.join(format!("{}.svg", plot.name)), plot.svg.clone())));
    }
    outputs.extend(arguments.output.clone().map(|path| (path, page::valid(&verdict, &source, &plots))));
    outputs.iter().try_for_each(|(path, _)| files::check_output(path, [arguments.certificate.as_path()]))?;
    let mut text = format!(": {}: {}", shown(&arguments.certificate), summary::headline(&verdict));
    text.extend(summary::warnings(&verdict).iter().map(|line| format!("\n  {line}")));
    for (path, contents) in &outputs {
        files::write(path, contents.as_bytes())?;
        text += &format!("\nwrote {}", shown(path));
    }
    output::print_verdict("valid", true, &text)?;
    Ok(Status::Success)
}

fn check_outputs(arguments: &Arguments) -> Result<(), Error> {
    if let Some(folder) = arguments.svg.as_deref().filter(|folder| folder.exists() && !folder.is_dir()) {
        return Err(Error(format!("--svg takes a folder, and {} is a file", shown(folder))));
    }
    let Some(page) = arguments.output.as_deref() else { return Ok(()) };
    // Even a rejection is written, so arguments in the wrong order would cost the user a file.
    if ["json", "toml", "svg", "pdf"].iter().any(|ending| files::has_extension(page, ending)) {
        return Err(Error(format!("the page is HTML, so end its name in .html, unlike {}", shown(page))));
    }
    let is_in_new_folder = arguments.svg.as_deref().is_some_and(|new| !new.exists() && page.parent() == Some(new));
    if is_in_new_folder { Ok(()) } else { files::check_output(page, [arguments.certificate.as_path()]) }
}

/// Says why, and replaces the page, so that one from an earlier run cannot pass for this one's.
fn reject(arguments: &Arguments, reason: &str, source: &Source) -> Outcome {
    let text = format!(": {}: {}", shown(&arguments.certificate), printable(&shortened(reason, 600)));
    output::print_verdict("rejected", false, &text)?;
    if let Some(path) = &arguments.output {
        // The page may be bound for the folder of plots, which is not there yet.
        let _ = path.parent().map(fs::create_dir_all);
        files::write(path, page::rejected(reason, source).as_bytes())?;
        output::print(&format!("wrote {}, which says so", shown(path)))?;
    }
    if let Some(folder) = arguments.svg.as_deref().filter(|folder| folder.join("states.svg").is_file()) {
        output::note(&format!(
            "note: the plots in {} are from an earlier run, and are left as they were",
            shown(folder)
        ));
    }
    Ok(Status::NotProved)
}

/// The positions of the states that `--plane` names, or else of the first two if there are two.
fn plane(names: Option<&str>, verdict: &Verdict) -> Result<Option<[usize; 2]>, Error> {
    let states = verdict.states();
    let Some(names) = names else { return Ok((states.len() > 1).then_some([0, 1])) };
    let found: Vec<_> = names.split(',').map(|name| states.iter().position(|state| state == name.trim())).collect();
    match found[..] {
        [Some(x), Some(y)] if x != y => Ok(Some([x, y])),
        _ => {
            let (names, states) = (printable(names), shortened(&states.join(", "), 400));
            Err(Error(format!("--plane takes two different states, and not `{names}`; the states are: {states}")))
        }
    }
}
