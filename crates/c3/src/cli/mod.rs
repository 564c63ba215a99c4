//! The command line. Each command has its own file, and gives back what goes to standard output.

mod asset_flows;
mod check;
mod compare;
mod cte;
mod explain;
mod greeks;
mod init;
mod log;
mod machine;
mod overwriting;
mod phase1;
mod run;
mod sample;
mod scenarios;
mod studies;
mod table;
mod verify;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use c3_statutory::Warning;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{CommandFactory, Parser, Subcommand};

use crate::Error;

/// Reserves and C-3 capital for US life insurers, contract by contract.
///
/// Exits with 0 on success, 2 for bad input, and 1 for anything else.
#[derive(Parser)]
#[command(name = "c3", version = crate::ENGINE)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How progress, warnings and errors are written to standard error
    #[arg(long, global = true, value_enum, default_value = "auto")]
    log: log::Log,
}

#[derive(Subcommand)]
enum Command {
    /// Write a valuation file to start from: an example, or a draft for your own extract
    Init(init::Init),
    /// Read and check a valuation's files, and compute nothing
    Check(check::Check),
    /// Run a valuation
    Run(run::Run),
    /// Finish a valuation that was run in shards
    Merge(run::Merge),
    /// Show one contract, or the whole block, under one scenario, month by month
    Explain(explain::Explain),
    /// Value the guarantees on risk-neutral paths, with their delta, rho and vega
    Greeks(greeks::Greeks),
    /// Check a result folder against its inputs
    Verify(verify::Verify),
    /// Show what moved between two result folders, and why
    Compare(compare::Compare),
    /// Make up an in-force file for a valuation file's products
    Sample(sample::Sample),
    /// Take the CTE and percentiles of any system's results
    Cte(cte::Cte),
    /// Take the C-3 Phase I charge from any system's surplus paths
    Phase1(phase1::Phase1),
    /// Write each holding's projected cash flows, by scenario and month
    AssetFlows(asset_flows::AssetFlows),
    /// Compute a life company's RBC ratio
    Rbc(studies::Study),
    /// Compare what investment strategies earn after credit losses and capital
    Profit(studies::Study),
    /// List the built-in tables, or write one out
    Table(table::BuiltIn),
    /// Print a JSON Schema of a TOML file, for editors
    Schema {
        /// The kind of file
        #[arg(default_value = "valuation", value_parser = one_of(&c3_input::FileKind::NAMED))]
        file: c3_input::FileKind,
    },
    /// Print a script that completes these commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Generate, convert, test and pick scenarios
    #[command(subcommand)]
    Scenarios(scenarios::Scenarios),
}

/// Runs the `c3` program on this process's arguments.
#[doc(hidden)]
pub fn program() -> ExitCode {
    ExitCode::from(program_with(std::env::args_os().collect()))
}

fn completions(shell: clap_complete::Shell) -> Output {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "c3", &mut script);
    String::from_utf8_lossy(&script).into_owned().into()
}

/// The same on these, of which the first is the program's name. It gives the exit code, or ends the process.
#[doc(hidden)]
pub fn program_with(arguments: Vec<std::ffi::OsString>) -> u8 {
    let Arguments { command, log } = Arguments::parse_from(arguments);
    log.choose();
    let output =
        c3_input::limits::stated_memory().map_err(Error::request).and_then(|_| match command {
            Command::Init(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Merge(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Greeks(command) => command.run(),
            Command::Verify(command) => command.run(),
            Command::Compare(command) => command.run(),
            Command::Sample(command) => command.run(),
            Command::Cte(command) => command.run(),
            Command::Phase1(command) => command.run(),
            Command::AssetFlows(command) => command.run(),
            Command::Rbc(command) => command.rbc(),
            Command::Profit(command) => command.profit(),
            Command::Table(command) => command.run(),
            Command::Schema { file } => Ok(c3_report::json(&c3_input::schema(file)).into()),
            Command::Completions { shell } => Ok(completions(shell)),
            Command::Scenarios(command) => command.run(),
        });
    match output.and_then(|output| print(&output)) {
        Ok(()) => 0,
        Err(error) => {
            log::error(&error.to_string());
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}

/// A parser of one of several words.
fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0))
        .map(|name| choices.iter().find(|choice| choice.0 == name).unwrap_or(&choices[0]).1)
}

/// The flags that say how a table is written, where it does not tell.
#[derive(clap::Args, Default, PartialEq)]
struct Form {
    /// The sheet of a workbook [default: its only one]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The decimal mark [default: found from each column]
    #[arg(long, value_parser = one_of(&c3_input::Decimal::NAMED))]
    decimal: Option<c3_input::Decimal>,
}

impl Form {
    fn get(&self) -> c3_input::Form {
        c3_input::Form { sheet: self.sheet.clone(), decimal: self.decimal, date_format: None }
    }
}

/// What a command has to say.
struct Output {
    /// For standard output.
    result: String,
    /// For standard error, after the result so that they stay in view.
    warnings: Vec<Warning>,
}

impl From<String> for Output {
    fn from(result: String) -> Self {
        Self { result, warnings: Vec::new() }
    }
}

fn print(output: &Output) -> Result<(), Error> {
    let mut stdout = io::stdout();
    match stdout.write_all(output.result.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` may stop early, which is no failure of ours.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            return Err(Error::other(format!("cannot write to standard output: {error}")));
        }
        _ => {}
    }
    output.warnings.iter().for_each(|warning| log::warning(warning.code, &warning.message));
    Ok(())
}
