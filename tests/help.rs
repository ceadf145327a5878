//! Completions and manual pages follow the definitions behind `--help`.

pub mod common;

use common::{files_in, mapwright};

fn printed(args: &[&str]) -> String {
    String::from_utf8(
        mapwright()
            .args(args)
            .assert()
            .success()
            .get_output()
            .stdout
            .clone(),
    )
    .unwrap()
}

#[test]
fn every_shell_completes_the_options_of_a_command() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(
            printed(&["completions", shell]).contains("zoom-interval-conf"),
            "{shell}"
        );
    }
}

#[test]
fn every_command_has_a_page_with_its_examples() {
    let folder = tempfile::tempdir().unwrap();
    printed(&["man", "-o", folder.path().to_str().unwrap()]);
    let page = |name: &str| {
        std::fs::read_to_string(folder.path().join(name))
            .unwrap()
            .replace("\\-", "-")
    };
    let help = printed(&["--help"]);
    let rows = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = rows
        .filter_map(|row| row[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() > 10 && files_in(folder.path(), ".1").len() > commands.len());
    for command in commands {
        assert!(page("mapwright.1").contains(&format!("mapwright-{command}(1)")));
        assert!(
            page(&format!("mapwright-{command}.1")).contains(&format!(" mapwright {command} ")),
            "{command}"
        );
    }
    assert_eq!(printed(&["man"]).replace("\\-", "-"), page("mapwright.1"));
}
