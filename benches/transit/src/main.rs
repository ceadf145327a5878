//! Converts a zipped GTFS feed with mapwright and loads it with gtfs-structures, side by side.
//!
//!     cargo run --release --manifest-path benches/transit/Cargo.toml -- FEED.zip

use std::error::Error;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use mapwright::transit::{self, Settings};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 5;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match &args[..] {
        [feed] => compare(Path::new(feed)),
        [flag, side, feed] if flag == "--measure" => measure(side, feed),
        _ => Err("usage: mapwright-transit-bench FEED.zip".into()),
    }
}

fn compare(feed: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (once, tenfold) = (scratch.path().join("1.zip"), scratch.path().join("10.zip"));
    multiply(feed, 1, &once)?;
    multiply(feed, 10, &tenfold)?;
    let cases = [
        ("gtfs-structures, load", "peer", feed),
        ("mapwright, convert", "mapwright", feed),
        ("mapwright, 1 copy", "mapwright", &once),
        ("mapwright, 10 copies", "mapwright", &tenfold),
    ];
    // Taking turns spreads a change in the machine's load over all cases.
    let mut samples = cases.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for ((_, side, feed), samples) in cases.iter().zip(&mut samples) {
            samples.push(run(side, feed)?);
        }
    }
    let medians = samples.map(|samples| {
        [0, 1, 2, 3].map(|figure| median(samples.iter().map(|sample| sample[figure])))
    });
    println!("| Median of {ROUNDS} | Wall | CPU | Peak memory | Trips |\n|---|---|---|---|---|");
    for ((name, ..), [wall, cpu, megabytes, trips]) in cases.iter().zip(medians) {
        println!("| {name} | {wall:.2} s | {cpu:.2} s | {megabytes:.0} MB | {trips} |");
    }
    let [peer, ours, once, tenfold] = medians;
    println!(
        "\nmapwright is {:.1} times as fast (CPU: {:.1}).",
        peer[0] / ours[0],
        peer[1] / ours[1]
    );
    println!(
        "Ten copies take {:.1} times as long (CPU: {:.1}).",
        tenfold[0] / once[0],
        tenfold[1] / once[1]
    );
    Ok(())
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Each run has its own process, so that its peak memory is its own.
fn run(side: &str, feed: &Path) -> Result<Vec<f64>> {
    let output = Command::new(std::env::current_exe()?)
        .args(["--measure", side])
        .arg(feed)
        .output()?;
    if !output.status.success() {
        return Err(format!("{side} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    String::from_utf8(output.stdout)?
        .split_whitespace()
        .map(|figure| Ok(figure.parse()?))
        .collect()
}

/// Prints wall seconds, CPU seconds, peak megabytes and trips.
fn measure(side: &str, feed: &str) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let start = Instant::now();
    let trips = if side == "peer" {
        let loaded = gtfs_structures::Gtfs::from_path(feed)?;
        let trips = loaded.trips.len() as u64;
        // Freeing it is no part of loading it.
        std::mem::forget(loaded);
        trips
    } else {
        transit::build(
            &Settings::new(feed, scratch.path().join("dataset")),
            &mapwright::Silent,
        )?
        .trips
    };
    let (wall, usage) = (
        start.elapsed().as_secs_f64(),
        getrusage(UsageWho::RUSAGE_SELF)?,
    );
    let cpu = (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6;
    let rss_unit = if cfg!(target_vendor = "apple") {
        1.0
    } else {
        1024.0
    };
    println!(
        "{wall} {cpu} {} {trips}",
        usage.max_rss() as f64 * rss_unit / 1e6
    );
    Ok(())
}

/// Writes a feed of `copies` networks that share the calendar, but no stop, line or trip.
fn multiply(feed: &Path, copies: u32, output: &Path) -> Result<()> {
    const ID_COLUMNS: [&str; 4] = ["stop_id", "parent_station", "route_id", "trip_id"];
    let mut archive = ZipArchive::new(File::open(feed)?)?;
    let mut zip = ZipWriter::new(BufWriter::new(File::create(output)?));
    let multiplied =
        ["stops.txt", "routes.txt", "trips.txt", "stop_times.txt"].map(|name| (name, copies));
    for (name, copies) in multiplied
        .into_iter()
        .chain([("calendar.txt", 1), ("calendar_dates.txt", 1)])
    {
        let Some(index) = archive.index_for_name(name) else {
            continue;
        };
        zip.start_file(
            name,
            SimpleFileOptions::default()
                .compression_level(Some(2))
                .large_file(true),
        )?;
        let mut writer = csv::WriterBuilder::new()
            .buffer_capacity(1 << 20)
            .from_writer(&mut zip);
        for copy in 0..copies {
            let mut reader = csv::Reader::from_reader(archive.by_index(index)?);
            let header = reader.headers()?.clone();
            let is_id: Vec<_> = header
                .iter()
                .map(|column| ID_COLUMNS.contains(&column))
                .collect();
            if copy == 0 {
                writer.write_record(&header)?;
            }
            let (prefix, mut row) = (copy.to_string(), csv::ByteRecord::new());
            while reader.read_byte_record(&mut row)? {
                for (field, &is_id) in row.iter().zip(&is_id) {
                    if is_id && !field.is_empty() {
                        writer.write_field([prefix.as_bytes(), field].concat())?;
                    } else {
                        writer.write_field(field)?;
                    }
                }
                writer.write_record(None::<&[u8]>)?;
            }
        }
        writer.flush()?;
    }
    zip.finish()?;
    Ok(())
}
