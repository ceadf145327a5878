//! What the machine can do to a run. Each fault gives a clear message and exit code 2, and harms no file.

#![cfg(target_os = "linux")]

pub mod common;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use common::project;
use mapwright::verify::{self, Input};
use mapwright::{Error, Progress, map, transit};

const BINARY: &str = env!("CARGO_BIN_EXE_mapwright");

const SPEC: &str = "version: 1\njobs:\n  town:\n    stages:\n      - ingest: {osm: in.pbf}\n      - encode: {mapsforge: out/a.map}\n";

/// Every way of writing something into the folder `out`.
const WRITERS: [&str; 11] = [
    "map in.pbf -o out/a.map",
    "osmosis --rb in.pbf --mw out/a.map",
    "run spec.yaml --force",
    "transit feed -o out/set",
    "dump in.map -o out/a.jsonl",
    "pack map.jsonl -o out/a.map",
    "pack set.jsonl -o out/set",
    "pack reply.jsonl -o out/a.hafas",
    "preview in.map -o out/a.png",
    "profile show -o out/a.yaml",
    "man -o out",
];

/// A folder with an input of each kind.
struct Site(tempfile::TempDir);

impl Site {
    fn new() -> Self {
        let site = Site(tempfile::tempdir().unwrap());
        for (sample, name) in [
            ("harbour.osm.pbf", "in.pbf"),
            ("harbour.osm", "in.osm"),
            ("harbour.hafas", "in.hafas"),
        ] {
            fs::copy(project("corpus/samples").join(sample), site.path(name)).unwrap();
        }
        site.shell(
            "cp -r \"$1\" feed",
            &[&project("corpus/samples/harbour-gtfs")],
        );
        fs::write(site.path("spec.yaml"), SPEC).unwrap();
        let dumps = [
            "dump in.map -o map.jsonl",
            "dump set -o set.jsonl",
            "dump in.hafas -o reply.jsonl",
        ];
        ["map in.pbf -o in.map", "transit feed -o set"]
            .iter()
            .chain(&dumps)
            .for_each(|line| site.expect(line, 0, ""));
        site
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn shell(&self, script: &str, args: &[&Path]) {
        assert!(
            Command::new("sh")
                .args(["-c", script, "sh"])
                .args(args)
                .current_dir(&self.0)
                .status()
                .unwrap()
                .success()
        );
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env_remove("SOURCE_DATE_EPOCH");
        command
    }

    fn mapwright(&self, line: &str) -> Command {
        let mut command = self.command(BINARY);
        command.args(line.split(' '));
        command
    }

    #[track_caller]
    fn expect(&self, line: &str, code: i32, message: &str) {
        expect(&mut self.mapwright(line), code, message);
    }

    /// Every file and folder but a pipeline's state.
    fn snapshot(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let (mut found, mut pending) = (BTreeMap::new(), vec![self.0.path().to_owned()]);
        while let Some(path) = pending.pop() {
            let entries = fs::read_dir(&path)
                .into_iter()
                .flatten()
                .map(|entry| entry.unwrap().path());
            pending.extend(entries.filter(|path| !path.ends_with(".mapwright")));
            found.insert(
                path.clone(),
                if path.is_file() {
                    fs::read(path).unwrap()
                } else {
                    Vec::new()
                },
            );
        }
        found
    }

    #[track_caller]
    fn assert_unchanged(&self, before: &BTreeMap<PathBuf, Vec<u8>>) {
        let now = self.snapshot();
        let changed: Vec<_> = now
            .keys()
            .chain(before.keys())
            .filter(|path| now.get(*path) != before.get(*path))
            .collect();
        assert!(changed.is_empty(), "{changed:?}");
    }
}

/// Returns all that was printed.
#[track_caller]
fn expect(command: &mut Command, code: i32, message: &str) -> String {
    let output = command.output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.status.code() == Some(code) && printed.contains(message),
        "{command:?}: {}\n{printed}",
        output.status
    );
    printed
}

#[test]
fn a_full_disk_leaves_the_old_output() {
    let site = Site::new();
    WRITERS.iter().for_each(|line| site.expect(line, 0, ""));
    let before = site.snapshot();
    for line in WRITERS {
        // A limit on the size of files fails a write as a full disk does, and needs no privileges.
        let mut limited = site.command("sh");
        limited
            .args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$@\"", "sh", BINARY])
            .args(line.split(' '));
        assert!(
            expect(&mut limited, 2, "Free some space").contains("out/"),
            "{line}"
        );
    }
    site.assert_unchanged(&before);
}

#[test]
fn a_read_only_folder_is_named_and_keeps_its_files() {
    const NOBODY: u32 = 65_534;
    let site = Site::new();
    WRITERS.iter().for_each(|line| site.expect(line, 0, ""));
    // Permissions do not bind root, so then a user without any runs a copy that is in reach.
    site.shell(
        "cp \"$1\" mapwright && chmod -R a+rwX . && chmod -R a-w out",
        &[Path::new(BINARY)],
    );
    let (before, is_root) = (
        site.snapshot(),
        site.path("out").metadata().unwrap().uid() == 0,
    );
    for line in WRITERS {
        let mut command = site.command(site.path("mapwright"));
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        assert!(
            expect(command.args(line.split(' ')), 2, "Check its permissions").contains("out/"),
            "{line}"
        );
    }
    site.assert_unchanged(&before);
    site.shell("chmod -R u+w out", &[]);
}

#[test]
fn no_output_replaces_an_input() {
    let site = Site::new();
    fs::write(site.path("a.poly"), "a\n1\n10 54\n11 54\n11 55\nEND\nEND\n").unwrap();
    site.expect("profile show -o a.yaml", 0, "");
    symlink("in.pbf", site.path("link")).unwrap();
    let before = site.snapshot();
    for line in [
        "map in.pbf -o ./in.pbf",
        "map in.pbf -o link",
        "map in.pbf --profile a.yaml -o a.yaml",
        "map in.pbf --clip-polygon a.poly -o a.poly",
        "osmosis --rb in.pbf --bp a.poly --mw a.poly",
        "dump in.map -o in.map",
        "dump set -o set/routes.bin",
        "pack map.jsonl -o map.jsonl",
        "preview in.map -o in.map",
        "profile convert a.yaml -o a.yaml",
        "transit in.pbf -o in.pbf",
        "run spec.yaml --report spec.yaml",
        "run spec.yaml --report in.pbf",
        "run spec.yaml --report out/a.map",
    ] {
        site.expect(line, 2, "Choose another output");
    }
    site.assert_unchanged(&before);
}

#[test]
fn a_folder_or_a_pipe_is_no_file() {
    let site = Site::new();
    site.shell("mkfifo pipe && mkdir folder && cp -r feed odd && rm odd/calendar.txt && mkfifo odd/calendar.txt", &[]);
    let before = site.snapshot();
    let readers = [
        "map % -o a",
        "map in.pbf -o a --profile %",
        "map in.pbf -o a --clip-polygon %",
        "osmosis --rb in.pbf --tt % --mw a",
        "transit feed -o a --profile %",
        "pack % -o a",
        "preview % -o a",
        "profile convert %",
        "run %",
    ];
    // At once, because each waits a while for a writer.
    std::thread::scope(|scope| {
        for (line, name) in readers
            .iter()
            .flat_map(|line| [(line, "pipe"), (line, "folder")])
        {
            let (site, message) = (&site, format!("{name}: cannot open: it is a {name}"));
            scope.spawn(move || site.expect(&line.replace('%', name), 2, &message));
        }
    });
    for line in [
        "validate pipe",
        "info pipe",
        "dump pipe",
        "roundtrip pipe",
        "transit pipe -o a",
        "transit odd -o a",
    ] {
        site.expect(line, 2, "it is a pipe");
    }
    for line in [
        "map in.pbf -o pipe",
        "map in.pbf -o folder",
        "map in.pbf -o new/",
        "transit feed -o pipe",
    ] {
        site.expect(line, 2, "Choose another output");
    }
    site.assert_unchanged(&before);
}

#[test]
fn a_pipe_with_a_writer_is_read() {
    let site = Site::new();
    site.shell(
        "mkfifo pipe; { sleep 0.2; cat map.jsonl; } >pipe & \"$1\" -q pack pipe -o a.map",
        &[Path::new(BINARY)],
    );
    assert!(fs::read(site.path("a.map")).unwrap() == fs::read(site.path("in.map")).unwrap());
}

#[test]
fn a_link_to_a_file_that_is_still_to_be_made_stays_a_link() {
    let site = Site::new();
    symlink("target.map", site.path("link")).unwrap();
    site.expect("map in.pbf -o link", 0, "");
    assert!(site.path("link").is_symlink());
    assert_eq!(
        site.path("target.map")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o111,
        0
    );
}

/// Halves a file as soon as the job has opened it.
struct Shrinker(PathBuf);

impl Progress for Shrinker {
    fn stage(&self, _: &str, _: u64) {
        let file = File::options().write(true).open(&self.0).unwrap();
        file.set_len(file.metadata().unwrap().len() / 2).unwrap();
    }
}

#[test]
fn a_file_that_shrinks_is_not_taken_for_a_shorter_one() {
    let site = Site::new();
    let mut zip = zip::ZipWriter::new(File::create(site.path("feed.zip")).unwrap());
    for table in common::files_in(&site.path("feed"), ".txt") {
        zip.start_file(
            table.file_name().unwrap().to_str().unwrap(),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        zip.write_all(&fs::read(&table).unwrap()).unwrap();
    }
    zip.finish().unwrap();
    let (out, shrinker) = (site.path("out"), |name| Shrinker(site.path(name)));
    let opened = Input::open(site.path("in.map")).unwrap();
    shrinker("in.map").stage("", 0);
    for outcome in [
        map::build(
            &map::Settings::new(site.path("in.pbf"), &out),
            &shrinker("in.pbf"),
        )
        .map(drop),
        map::build(
            &map::Settings::new(site.path("in.osm"), &out),
            &shrinker("in.osm"),
        )
        .map(drop),
        transit::build(
            &transit::Settings::new(site.path("feed"), &out),
            &shrinker("feed/stop_times.txt"),
        )
        .map(drop),
        transit::build(
            &transit::Settings::new(site.path("feed.zip"), &out),
            &shrinker("feed.zip"),
        )
        .map(drop),
        verify::validate(&opened).map(drop),
    ] {
        let error = outcome.unwrap_err();
        assert!(
            matches!(error, Error::Io { .. }) && error.to_string().contains("shrank"),
            "{error}"
        );
    }
    assert!(!out.exists());
}

const PRINTERS: [&str; 10] = [
    "validate in.map",
    "validate --json set",
    "info in.hafas",
    "dump in.map",
    "roundtrip set",
    "plan spec.yaml",
    "profile show",
    "transit feed --dry-run --json",
    "completions bash",
    "man",
];

fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_device_does_not() {
    let site = Site::new();
    for line in PRINTERS {
        assert_eq!(
            expect(site.mapwright(line).arg("-q").stdout(closed_pipe()), 0, ""),
            ""
        );
        let full = File::options().write(true).open("/dev/full").unwrap();
        expect(
            site.mapwright(line).stdout(full),
            2,
            "standard output: cannot write: No space left",
        );
    }
    expect(
        site.mapwright("validate spec.yaml").stdout(closed_pipe()),
        1,
        "",
    );
    expect(
        site.mapwright("map in.pbf -o a.map").stderr(closed_pipe()),
        0,
        "",
    );
    site.expect("validate a.map", 0, "valid");
}

#[test]
fn a_dump_that_was_cut_between_two_lines_does_not_pack() {
    let site = Site::new();
    site.expect("dump set/routes.bin -o routes.jsonl", 0, "");
    for name in ["map.jsonl", "set.jsonl", "routes.jsonl", "reply.jsonl"] {
        site.shell("head -n -2 \"$1\" >cut", &[Path::new(name)]);
        site.expect("pack cut -o a", 1, "cut short");
    }
    assert!(!site.path("a").exists());
}

#[test]
fn paths_need_not_be_utf8() {
    let site = Site::new();
    let odd = site.path(OsStr::from_bytes(b"caf\xe9"));
    site.shell(
        "mkdir \"$1\" && mv in.* feed *.jsonl spec.yaml \"$1\"",
        &[&odd],
    );
    let run = |line: &str, message: &str| {
        let is_path = |word: &str| word.contains(['.', '/']) || word == "feed";
        let words = line.split(' ').map(|word| {
            if is_path(word) {
                odd.join(word)
            } else {
                word.into()
            }
        });
        expect(site.command(BINARY).args(words), 0, message);
    };
    // Osmosis's arguments are text, as they are for Java.
    WRITERS
        .iter()
        .filter(|line| !line.starts_with("osmosis"))
        .for_each(|line| run(line, ""));
    run(
        "validate --json out/a.map out/set out/a.hafas",
        "caf\u{fffd}",
    );
    run("run spec.yaml", "");
    run("run spec.yaml", "nothing has changed");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    const EVIL: &str = "\u{1b}]0;x\u{7}\u{9b}2J\u{202e}";
    let site = Site::new();
    let edit = |name: &str, old: &str, new: &str| {
        let text = fs::read_to_string(site.path(name)).unwrap();
        assert!(text.contains(old), "{name}");
        fs::write(site.path(name), text.replace(old, new)).unwrap();
    };
    let in_json = serde_json::to_string(EVIL).unwrap().replace('"', "");
    edit("map.jsonl", "highway=", &format!("highway={in_json}"));
    edit("map.jsonl", "mapwright-", &in_json);
    edit("reply.jsonl", "Werft", "\\u001b[2J");
    edit("feed/routes.txt", "Island", EVIL);
    edit("feed/stop_times.txt", "ferry-out", EVIL);
    edit("spec.yaml", "town", &format!("\"{in_json}\""));
    fs::write(site.path("bad.yaml"), format!("\"{in_json}\": 1")).unwrap();
    let lines = [
        "pack map.jsonl -o %.map",
        "pack reply.jsonl -o %.hafas",
        "transit feed -o %.set --json",
        "run spec.yaml",
    ];
    let views = [
        "validate",
        "validate --json",
        "info",
        "info --json",
        "dump",
        "dump --format geojson",
        "roundtrip",
    ];
    let views = views
        .iter()
        .flat_map(|view| ["map", "hafas", "set", "missing"].map(|kind| format!("{view} %.{kind}")));
    let mistakes = [
        "plan spec.yaml",
        "plan spec.yaml --commands",
        "plan bad.yaml",
        "info a %",
        "info --%",
        "map a -o b --bbox %",
    ];
    for line in lines
        .iter()
        .map(ToString::to_string)
        .chain(views)
        .chain(mistakes.map(String::from))
    {
        // With colours forced, clap passes its text on as it does to a terminal.
        let output = site
            .mapwright(&line.replace('%', EVIL))
            .env("CLICOLOR_FORCE", "1")
            .output()
            .unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let is_harmless =
            !printed.contains(['\u{7}', '\u{9b}', '\u{202e}']) && !printed.contains("\u{1b}[2J");
        assert!(is_harmless && !printed.is_empty(), "{line}: {printed:?}");
    }
    assert!(
        ["map", "hafas", "set"]
            .iter()
            .all(|kind| site.path(format!("{EVIL}.{kind}")).exists())
    );
}
