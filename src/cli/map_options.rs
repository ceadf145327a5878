//! The options of a map build as command-line arguments, made from the library's table of them.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::builder::{BoolishValueParser, OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::encode::map::Settings;
use crate::encode::map::options::{Form, Group, OPTIONS, OptionSpec};
use crate::error::{Error, Result};

const PROGRESS_LOGS: &str = "progress-logs";

pub(super) struct MapOptions {
    given: Vec<(&'static OptionSpec, OsString)>,
    pub shows_progress: bool,
}

impl MapOptions {
    pub fn apply(&self, mut settings: Settings) -> Result<Settings> {
        for (option, text) in &self.given {
            settings = set(option, settings, text).map_err(Error::settings)?;
        }
        Ok(settings)
    }
}

fn set(option: &OptionSpec, settings: Settings, text: &OsStr) -> Result<Settings, String> {
    option.set(settings, text, Path::new(""))
}

fn argument(option: &'static OptionSpec) -> Arg {
    // Tried out while parsing, so that clap's message shows the argument at fault.
    let checked = OsStringValueParser::new()
        .try_map(|text| set(option, Settings::new("", ""), &text).map(|_| text));
    let help = option.help();
    let argument = Arg::new(option.name())
        .long(option.name())
        .help(help.trim_end_matches('.').to_owned())
        .help_heading(heading(option.group))
        .value_name(option.placeholder)
        .value_parser(checked);

    // Degrees can be negative, and a comment can start with anything.
    let takes_hyphen = option.form == Form::List || option.placeholder == "TEXT";
    match option.form {
        Form::Switch => switch(argument),
        Form::Repeated => argument.action(ArgAction::Append),
        Form::Single | Form::List => argument
            .allow_hyphen_values(takes_hyphen)
            .allow_negative_numbers(true),
    }
}

/// Makes an option that is given as `--name` or `--name=false`.
fn switch(argument: Arg) -> Arg {
    argument
        .num_args(0..=1)
        .require_equals(true)
        .default_missing_value("true")
}

fn heading(group: Group) -> &'static str {
    match group {
        Group::Content => "Content",
        Group::Contours => "Contour lines",
        Group::ManyMaps => "Many maps from one read",
        Group::Devices => "Bike computers",
        Group::Header => "Header",
        Group::Tiles => "Tiles",
        Group::Resources => "Resources",
    }
}

impl clap::Args for MapOptions {
    fn augment_args(command: Command) -> Command {
        // The official writer has these two, so its command lines do.
        let storage = Arg::new("type")
            .long("type")
            .value_name("TYPE")
            .help("The official writer's ram or hd. It has no effect: see --memory");
        let progress = Arg::new(PROGRESS_LOGS)
            .long(PROGRESS_LOGS)
            .value_name("BOOL")
            .value_parser(BoolishValueParser::new())
            .hide_possible_values(true)
            .help("Shows progress. Default: on");
        let extras =
            [storage, switch(progress)].map(|extra| extra.help_heading(heading(Group::Resources)));

        command
            .args(OPTIONS.iter().map(argument))
            .args(extras)
            .mut_arg("tag-conf-file", |argument| {
                argument.visible_alias("profile")
            })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for MapOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for option in OPTIONS {
            let texts = matches
                .get_many::<OsString>(&option.name())
                .unwrap_or_default();
            given.extend(texts.map(|text| (option, text.clone())));
        }
        Ok(MapOptions {
            given,
            shows_progress: matches.get_one(PROGRESS_LOGS) != Some(&false),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
