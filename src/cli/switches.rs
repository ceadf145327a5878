//! Switches that may be followed by a word, as the reference converter's are: `--traces` and `--traces false`.
//!
//! clap would take whatever follows such a switch for its value, even the feed. So the value needs an `=`, and
//! [`joined`] puts one before the words that can only be meant as a value.

use std::ffi::OsString;

use clap::ArgAction;
use clap::builder::BoolishValueParser;

/// After a switch of `map`, a word such as `1` has always been an input.
const COMMANDS: [&str; 2] = ["transit", "journey"];

/// What `BoolishValueParser` takes.
const WORDS: [&str; 12] = [
    "true", "t", "yes", "y", "on", "1", "false", "f", "no", "n", "off", "0",
];

/// Lets a `bool` argument be given as `--name` or `--name=false`. Other arguments stay as they are.
pub(super) fn with_optional_word(arg: clap::Arg) -> clap::Arg {
    if arg.get_value_names().is_none_or(|names| names != ["BOOL"]) {
        return arg;
    }
    arg.action(ArgAction::Set)
        .num_args(0..=1)
        .require_equals(true)
        .default_missing_value("true")
        .value_parser(BoolishValueParser::new())
        .hide_possible_values(true)
}

/// The process's arguments, with `--name false` turned into `--name=false` for the switches of [`COMMANDS`].
pub(super) fn joined(args: impl Iterator<Item = OsString>, root: &clap::Command) -> Vec<OsString> {
    let mut args: Vec<_> = args.collect();
    let is_option = |arg: &OsString| arg.as_encoded_bytes().starts_with(b"-");
    let name = args.iter().skip(1).find(|arg| !is_option(arg));
    let name = name.filter(|name| COMMANDS.iter().any(|command| name == command));
    let Some(command) = name.and_then(|name| root.find_subcommand(name)) else {
        return args;
    };

    let is_switch = |arg: &OsString| {
        let name = arg.to_str().and_then(|arg| arg.strip_prefix("--"));
        command
            .get_arguments()
            .any(|known| known.is_require_equals_set() && known.get_long() == name)
    };
    let is_word = |arg: &OsString| WORDS.iter().any(|word| arg.eq_ignore_ascii_case(word));
    let mut at = 0;
    while at + 1 < args.len() && args[at] != "--" {
        if is_switch(&args[at]) && is_word(&args[at + 1]) {
            let word = args.remove(at + 1);
            args[at].push("=");
            args[at].push(word);
        }
        at += 1;
    }
    args
}
