//! Feeds as agencies really export them: each gives the clean result, or a message with file, line and cause.

use std::fs;
use std::io::Write;

use mapwright::raptor::File;
use zip::write::SimpleFileOptions;

use crate::support::*;

fn converted(case: &Case) -> [File; 2] {
    case.convert(&[]);
    ["routes.bin", "stops.bin"].map(|path| case.binary(path))
}

fn in_header(text: &str, edit: impl Fn(&str) -> String) -> Vec<u8> {
    let (header, rows) = text.split_once('\n').unwrap();
    format!("{}\n{rows}", edit(header)).into()
}

/// Replaces the feed's folder by a zip file that has its tables in each of these folders.
fn zip(case: &mut Case, folders: &[&str]) {
    let tables = snapshot(&case.feed);
    case.feed.set_extension("zip");
    let mut zip = zip::ZipWriter::new(fs::File::create(&case.feed).unwrap());
    for (folder, (name, bytes)) in folders
        .iter()
        .flat_map(|folder| tables.iter().map(move |table| (folder, table)))
    {
        zip.start_file(format!("{folder}{name}"), SimpleFileOptions::default())
            .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap();
}

#[test]
fn other_spellings_of_the_tables_give_the_same_dataset() {
    type Respell = fn(&str) -> Vec<u8>;
    let spellings: [(&str, Respell); 11] = [
        ("byte-order mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16", |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        }),
        ("UTF-16 without a mark", |text| {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        }),
        ("Windows-1252", |text| {
            text.chars().map(|c| c as u8).collect()
        }),
        ("mixed line ends", |text| {
            text.replacen('\n', "\r\n", 2)
                .replacen("0\n", "0\r", 2)
                .into()
        }),
        ("padded header", |text| {
            in_header(text, |header| header.to_uppercase().replace(',', " , "))
        }),
        ("padded values", |text| {
            text.replace(',', ", ").replace(",  ", ", ").into()
        }),
        ("semicolons", |text| {
            text.replace(',', ";").replace("; ", ", ").into()
        }),
        ("empty rows", |text| {
            text.replace('\n', "\n\n  \n,,,\n").into()
        }),
        ("ragged rows", |text| {
            text.replace(",\n", "\n").replace("1\n", "1,,\n").into()
        }),
        ("ungrouped rows", |text| {
            let mut lines: Vec<_> = text.lines().collect();
            lines[1..]
                .sort_by_key(|line| std::cmp::Reverse(line.bytes().rev().collect::<Vec<_>>()));
            lines.join("\n").into()
        }),
    ];
    let clean = converted(&Case::new());
    for (name, respell) in spellings {
        let case = Case::new();
        snapshot(&case.feed)
            .keys()
            .for_each(|table| case.edit(table, respell));
        assert_eq!(converted(&case), clean, "{name}");
    }
}

#[test]
fn rows_are_whole_across_the_reads_of_a_large_table() {
    let (clean, case) = (converted(&Case::new()), Case::new());
    case.edit("stop_times.txt", |text| {
        text.replace('\n', &format!("{}\r\n", " ".repeat(50_001)))
    });
    assert_eq!(converted(&case), clean);
}

#[test]
fn a_code_page_is_reported_until_it_is_named() {
    let case = Case::new();
    case.edit("stops.txt", |text| {
        text.chars().map(|c| c as u8).collect::<Vec<_>>()
    });
    case.run(&[])
        .assert(0, "give --encoding): 1, at line 7 (\"Möweninsel\")");
    assert_eq!(
        noted(
            &case.convert(&["--encoding", "windows-1251"]),
            "gtfs.text.not-utf8"
        ),
        0
    );
    assert_eq!(case.stops("stops.bin")[5].name, "Mцweninsel");
}

#[test]
fn a_stray_quote_costs_no_row() {
    let (clean, case) = (converted(&Case::new()), Case::new());
    case.edit("stops.txt", |text| {
        text.replace("Church Square", "\"Church Square")
    });
    assert_eq!(converted(&case), clean);
    case.run(&[]).assert(
        0,
        "stops.txt: rows with a stray quote, read up to the next separator: 1, at line 3",
    );
}

#[test]
fn on_demand_rows_are_counted_and_the_rest_of_the_trip_stays() {
    let (clean, case) = (converted(&Case::new()), Case::new());
    case.edit("stop_times.txt", |text| {
        text.replace("sequence", "sequence,location_id") + "1-quick,,,,9,dunes\n"
    });
    assert_eq!(converted(&case), clean);
    assert_eq!(noted(&case.convert(&[]), "gtfs.call.flexible"), 1);
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    for (table, from, to, message) in [
        (
            "stop_times.txt",
            "07:33:00",
            "7.33",
            "stop_times.txt: line 3: arrival_time is \"7.33\". Write a time",
        ),
        (
            "stop_times.txt",
            "stop_sequence",
            "order",
            "line 1: there is no column stop_sequence",
        ),
        (
            "stops.txt",
            "54.5030",
            "\x1b[2J",
            "stops.txt: line 3: stop_lat is \"\\u{1b}[2J\"",
        ),
        (
            "stops.txt",
            "54.5030",
            "NaN",
            "stops.txt: line 3: stop_lat is \"NaN\"",
        ),
        (
            "trips.txt",
            "1-back,1",
            &"x".repeat(300_000),
            "trips.txt: line 5: the row is longer than",
        ),
    ] {
        let case = Case::new();
        case.edit(table, |text| text.replace(from, to).replace('\n', "\r"));
        case.run(&[]).assert(1, message);
    }
}

#[test]
fn a_zip_file_may_wrap_the_feed_in_a_folder() {
    let (clean, mut case) = (converted(&Case::new()), Case::new());
    fs::rename(case.feed.join("stops.txt"), case.feed.join("Stops.TXT")).unwrap();
    zip(&mut case, &["__MACOSX/", "2027/", "2027/old/"]);
    assert_eq!(converted(&case), clean);
    assert!(
        case.json("manifest.json")["created_at"]
            .as_str()
            .unwrap()
            .starts_with("1980-01-01")
    );
}

#[test]
fn damaged_ambiguous_and_explosive_zip_files_are_refused() {
    let mut two_feeds = Case::new();
    zip(&mut two_feeds, &["bus/", "rail/"]);
    two_feeds
        .run(&[])
        .assert(1, "several feeds, in \"bus\" and \"rail\"");

    let mut cut = Case::new();
    zip(&mut cut, &[""]);
    fs::write(&cut.feed, &fs::read(&cut.feed).unwrap()[..900]).unwrap();
    cut.run(&[]).assert(1, "the zip file is damaged");

    let mut bomb = Case::new();
    bomb.write("stop_times.txt", vec![b'\n'; 17_000_000]);
    zip(&mut bomb, &[""]);
    bomb.run(&[])
        .assert(1, "over the limit of 200 times its packed size");
}
