//! Problem files as people write them, read into the statement that a certificate holds.
//!
//! Bytes become text (`text`), the text becomes TOML (`repair`), and its entries (`entry`) become a
//! statement (`statement`, `control`, `pattern_file`) with one spelling for each expression (`spelling`).

mod control;
mod entry;
mod error;
mod fault;
mod jump;
mod pattern_file;
mod repair;
mod spelling;
mod statement;
mod syntax;
mod synthesis;
pub(crate) mod text;

use std::path::{Path, PathBuf};

use toml_edit::Document;

use crate::problem::{Statement, System};
use entry::Entry;
use error::Mistake;
pub use error::ProblemError;
use repair::Repaired;
#[cfg(feature = "full")]
pub(crate) use spelling::name as name_spelling;

/// The most bytes in a problem file or a pattern file.
const FILE_BYTES: usize = 4 << 20;

/// A problem that has been read and found to make sense.
///
/// ```
/// let text = r#"
///     period = "2*pi"
///     dynamics.x = "-x + sin(t)"
///     initial = { center.x = 0, radius = 0.1 }
/// "#;
/// let problem = tubecert::Problem::parse(text)?;
/// assert_eq!(problem.states(), ["x"]);
///
/// let error = tubecert::Problem::parse(&text.replace("sin", "sine")).unwrap_err();
/// assert_eq!(error.line(), Some(3));
/// assert!(error.to_string().contains("did you mean `sin`?"));
/// # Ok::<(), tubecert::ProblemError>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "full"), allow(dead_code))]
pub struct Problem {
    /// If there is no pattern yet, each input stands at its first allowed value in every slot.
    pub(crate) statement: Statement,
    /// `statement`, compiled.
    pub(crate) system: System,
    /// False if some input has allowed values and no pattern.
    pub(crate) has_pattern: bool,
    /// Present if the file has `control.inputs`.
    pub(crate) synthesis: Option<Synthesis>,
    /// The file as valid TOML, with its comments and layout, for rewriting.
    pub(crate) source: String,
    /// The file, if the problem came from one.
    pub(crate) path: Option<PathBuf>,
    /// The SHA-256 of that file.
    pub(crate) file_sha256: Option<String>,
    /// The file that `control.pattern_file` names, from the working folder.
    pub(crate) pattern_file: Option<PathBuf>,
}

/// What synthesis may choose from. The slots are `statement.control.durations`.
#[derive(Clone, Debug)]
pub(crate) struct Synthesis {
    /// The allowed values of each input, in the order of `statement.control.pattern`. The list is
    /// empty for an input that is not in `control.inputs`: it keeps its values in that pattern.
    pub choices: Vec<Vec<Choice>>,
    /// Grid points on each axis.
    pub grid: Option<usize>,
    /// The grid's low and high end, for each state that has them.
    pub domain: Vec<Option<[f64; 2]>>,
    /// Whether the objective is taken on the limit cycle, and not over the first period.
    pub is_periodic: bool,
    /// Bounds on the time average of an input or a state. An end may be infinite.
    pub averages: Vec<(String, [f64; 2])>,
}

/// A value that an input may take.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "full"), allow(dead_code))]
pub(crate) struct Choice {
    /// The exact value, spelt as in a statement.
    pub text: String,
    pub value: f64,
}

/// The value of a constant expression from the command line, which may use the statement's parameters.
#[cfg(feature = "full")]
pub(crate) fn constant(statement: &Statement, written: &str) -> Result<f64, String> {
    let text = spelling::Spelt::new(written).text;
    let values = crate::problem::constants(statement, std::slice::from_ref(&text));
    let enclosure = values.map_err(|fault| format!("in `{written}`, {}", fault.message))?[0];
    Ok(text
        .parse()
        .ok()
        .filter(|&value| enclosure.low() <= value && value <= enclosure.high())
        .unwrap_or(enclosure.middle()))
}

/// Whether a file is TOML for some other tool, such as `Cargo.toml`: it has keys, and no `dynamics` or
/// `initial` in any spelling. A file that cannot be read may be a problem.
pub(crate) fn is_foreign(path: &Path) -> bool {
    let Ok(bytes) = text::read(path, FILE_BYTES) else { return false };
    let Ok(document) = Document::parse(text::normalized(&text::decode(&bytes))) else { return false };
    let is_ours = |(key, _)| error::nearest(key, ["dynamics", "initial"]).is_some();
    !document.is_empty() && !document.iter().any(is_ours)
}

impl Problem {
    /// Reads a problem file, in UTF-8, UTF-16 or Windows-1252.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ProblemError> {
        let path = path.as_ref();
        let bytes = text::read(path, FILE_BYTES).map_err(|error| ProblemError::unreadable(path, &error))?;
        Ok(Self { file_sha256: Some(text::sha256(&bytes)), ..Self::read(&text::decode(&bytes), Some(path))? })
    }

    /// Reads the text of a problem file. A `control.pattern_file` is sought from the working folder.
    pub fn parse(text: &str) -> Result<Self, ProblemError> {
        Self::read(text, None)
    }

    /// The names of the states, in the order that every vector follows.
    pub fn states(&self) -> &[String] {
        &self.system.states
    }

    #[doc(hidden)]
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    #[doc(hidden)]
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The files that the problem was read from.
    #[cfg(feature = "full")]
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.path.iter().chain(&self.pattern_file).map(PathBuf::as_path)
    }

    /// Reads `text` as if it were the file at `path`.
    pub(crate) fn read(text: &str, path: Option<&Path>) -> Result<Self, ProblemError> {
        if text.len() > 3 * FILE_BYTES {
            return Err(ProblemError::plain(&format!("the problem is over the limit of {} MiB", FILE_BYTES >> 20)));
        }
        let text = text::normalized(text);
        let repaired = Repaired::new(&text).map_err(|mistake| mistake.shown_in(path, &text))?;
        Self::interpret(&repaired.text, path).map_err(|mistake| {
            let span = mistake.span.clone().map(|span| repaired.original(span.start)..repaired.original(span.end));
            Mistake { span, ..mistake }.shown_in(path, &text)
        })
    }

    fn interpret(source: &str, path: Option<&Path>) -> Result<Self, Mistake> {
        let document = Document::parse(source).map_err(|error| syntax::explain(&error, source))?;
        let root = Entry::root(&document);
        let mut statement = statement::read(&root)?;
        let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let plan = control::read(&root, &statement, folder)?;
        statement.control = plan.control;
        let system = System::compile(&statement).map_err(|fault| fault::locate(&fault, &root, &statement))?;
        statement::verify_units(&root, &statement)?;
        let synthesis = synthesis::read(&root, &statement)?;
        if let Some(Synthesis { choices, .. }) = &synthesis {
            let free: Vec<usize> = (0..choices.len()).filter(|&input| !choices[input].is_empty()).collect();
            System::compile_for_any(&statement, &free).map_err(|fault| fault::locate(&fault, &root, &statement))?;
        }
        Ok(Self {
            statement,
            system,
            has_pattern: plan.has_pattern,
            synthesis,
            source: source.to_owned(),
            path: path.map(Path::to_owned),
            file_sha256: None,
            pattern_file: plan.pattern_file,
        })
    }
}
