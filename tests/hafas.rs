//! HAFAS replies through the library and the binary, with the cases that no real capture shows.

pub mod common;

use std::fs;
use std::io::Write;

use common::{mapwright, project};
use mapwright::Point;
use mapwright::hafas::{Disruption, Journey, Leg, LocalTime, Reply, Station, Stop, Timetable};
use mapwright::verify::{self, Input};
use serde_json::{Value, json};

const HARBOUR: &str = "corpus/samples/harbour.hafas";

fn time(text: &str) -> LocalTime {
    text.parse().unwrap()
}

fn crossing() -> Journey {
    let quay = Station::new("Quay", 1, Point::new(-34_600_001, -58_370_002));
    let isle = Station::new("Isle", 2, Point::new(-34_470_000, -57_840_000));
    Journey::new(vec![Leg::ride(
        "Ferry",
        quay,
        time("2026-06-20T23:50"),
        isle,
        time("2026-06-21T01:05"),
    )])
}

/// The bytes of a timetable, which must be free of findings and must read back as it is.
fn encoded(timetable: &Timetable) -> Vec<u8> {
    let bytes = Reply::from_timetable(timetable)
        .unwrap()
        .to_bytes()
        .unwrap();
    assert_eq!(
        verify::validate(&Input::from_bytes(&bytes))
            .unwrap()
            .findings,
        []
    );
    assert_eq!(
        &Reply::from_bytes(&bytes).unwrap().timetable().unwrap(),
        timetable
    );
    bytes
}

fn position(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize
}

fn stdout(args: &[&str]) -> String {
    let run = mapwright()
        .current_dir(project(""))
        .args(args)
        .assert()
        .success();
    String::from_utf8(run.get_output().stdout.clone()).unwrap()
}

/// The packed file, or what `pack` said in refusing.
fn pack(dump: String) -> Result<Vec<u8>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("packed");
    let output = mapwright()
        .args(["pack", "-", "-o"])
        .arg(&path)
        .write_stdin(dump)
        .output()
        .unwrap();
    assert_eq!(
        output.status.code(),
        Some(if path.exists() { 0 } else { 1 })
    );
    fs::read(path).map_err(|_| String::from_utf8(output.stderr).unwrap())
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn negative_coordinates_are_signed_with_longitude_first() {
    let bytes = encoded(&Timetable::new(vec![crossing()]));
    let station = position(&bytes, 0x36);
    assert_eq!(
        bytes[station + 6..station + 14],
        *[-58_370_002_i32, -34_600_001]
            .map(i32::to_le_bytes)
            .as_flattened()
    );
}

#[test]
fn a_payload_can_pass_64_kib() {
    let mut journey = crossing();
    let (buoy, midnight) = (
        Station::new("Buoy", 3, Point::new(1, 1)),
        time("2026-06-21T00:00"),
    );
    journey.legs[0].stops = vec![Stop::new(buoy, midnight, midnight); 1_500];
    journey.legs[0]
        .attributes
        .push(("Direction".into(), Some("Isle".into())));
    let bytes = encoded(&Timetable::new(vec![journey; 3]));
    let attribute_table = position(&bytes, position(&bytes, 0x46) + 0x24);
    assert!(attribute_table > 100_000, "{attribute_table}");
}

#[test]
fn a_service_day_base_counts_eight_days_a_byte() {
    let mut timetable = Timetable::new(vec![crossing()]);
    timetable.base_date = Some("2026-06-01".parse().unwrap());
    timetable.journeys[0]
        .service_dates
        .push("2026-06-25".parse().unwrap());
    let bytes = encoded(&timetable);
    // Days 19 and 24: base 2, two bytes, bits 3 and 8.
    assert_eq!(
        bytes[position(&bytes, 0x20) + 2..][..6],
        [2, 0, 2, 0, 0x10, 0x80]
    );
}

#[test]
fn a_journey_with_no_day_bit_keeps_its_times_and_gets_no_date() {
    let mut bytes = encoded(&Timetable::new(vec![crossing()]));
    let bitmap = position(&bytes, 0x20) + 6;
    bytes[bitmap] = 0;
    let report = verify::validate(&Input::from_bytes(&bytes)).unwrap();
    assert!(report.is_valid());
    assert_eq!(report.findings[0].code, "hafas.service-days.none");
    let journey = Reply::from_bytes(&bytes)
        .unwrap()
        .timetable()
        .unwrap()
        .journeys
        .remove(0);
    let arrival = journey.legs[0].arrival.planned.unwrap();
    assert_eq!(
        (journey.service_dates, arrival.date(), arrival.to_string()),
        (vec![], None, "25:05".into())
    );
    let info = verify::info(&Input::from_bytes(&bytes))
        .unwrap()
        .to_string();
    assert!(
        info.contains("Journey 1: no date") && info.contains("01:05 (+1d)"),
        "{info}"
    );
}

#[test]
fn disruptions_form_a_chain() {
    let mut journey = crossing();
    for title in ["Fog", "Ice", "Gale"] {
        let mut disruption = Disruption::default();
        disruption.title = Some(title.into());
        journey.disruptions.push(disruption);
    }
    let bytes = encoded(&Timetable::new(vec![journey]));
    let table = &bytes[position(&bytes, position(&bytes, 0x46) + 0x14)..];
    assert_eq!(
        [
            table[2],
            table[4 + 0x10],
            table[24 + 0x10],
            table[44 + 0x10]
        ],
        [4, 24, 44, 0]
    );
}

#[test]
fn what_the_format_cannot_hold_is_refused() {
    let refusal = |edit: fn(&mut Timetable)| {
        let mut timetable = Timetable::new(vec![crossing()]);
        edit(&mut timetable);
        Reply::from_timetable(&timetable).unwrap_err().to_string()
    };
    let early = refusal(|table| {
        table.journeys[0].legs[0].departure.predicted = Some(time("2026-06-19T23:59"))
    });
    assert!(
        early.contains("in journey 1, 2026-06-19T23:59 is not within"),
        "{early}"
    );
    let long = refusal(|table| table.request_id = Some("x".repeat(70_000)));
    assert!(
        long.contains("beyond the reach of a 16-bit reference"),
        "{long}"
    );
    let nul = refusal(|table| table.ld = Some("a\0b".into()));
    assert!(nul.contains("holds a NUL"), "{nul}");
}

#[test]
fn info_is_a_timetable() {
    let info = stdout(&["info", HARBOUR]);
    let manual = fs::read_to_string(project("docs/hafas.md"))
        .unwrap()
        .replace("\r\n", "\n");
    assert!(
        manual.contains(&info),
        "docs/hafas.md does not show this:\n{info}"
    );
    assert!(
        stdout(&["info", "corpus/samples/no-connection.hafas"])
            .contains("error 890: no connection was found")
    );
    let facts: Value = serde_json::from_str(&stdout(&["info", "--json", HARBOUR])).unwrap();
    assert_eq!(facts["journeys"][0]["lines"], json!(["Bus 1", "Fähre F"]));
}

#[test]
fn info_escapes_text_from_the_file() {
    let mut journey = crossing();
    journey.legs[0].line = Some("\x1b[2J".into());
    let bytes = encoded(&Timetable::new(vec![journey]));
    assert!(
        verify::info(&Input::from_bytes(&bytes))
            .unwrap()
            .to_string()
            .contains("| \\u{1b}[2J")
    );
}

#[test]
fn geojson_has_a_line_for_each_leg() {
    let legs: Value =
        serde_json::from_str(&stdout(&["dump", "--format", "geojson", HARBOUR])).unwrap();
    assert_eq!(legs["features"].as_array().unwrap().len(), 6);
    let bus = &legs["features"][0];
    assert_eq!(
        bus["geometry"]["coordinates"],
        json!([[10.49, 54.494], [10.496, 54.498], [10.501, 54.501]])
    );
    assert_eq!(bus["properties"]["departure_delay_minutes"], 3);
}

#[test]
fn roundtrip_says_what_it_compared() {
    assert!(stdout(&["roundtrip", HARBOUR]).contains("compared the whole file"));
    assert!(
        stdout(&["roundtrip", "corpus/samples/harbour.hafas.gz"])
            .contains("compared the inflated payload")
    );
    mapwright()
        .arg("roundtrip")
        .arg(project("corpus/broken/hafas/hafas.layout.irregular.bin"))
        .assert()
        .code(1);
}

#[test]
fn a_longer_station_name_changes_nothing_else() {
    let packed = pack(stdout(&["dump", HARBOUR]).replace("Markt", "Markt am Süderdeich")).unwrap();
    let mut expected = Reply::open(project(HARBOUR)).unwrap().timetable().unwrap();
    for journey in &mut expected.journeys {
        journey.legs[0].stops[0].station.name = Some("Möwenhafen Markt am Süderdeich".into());
    }
    assert_eq!(packed, encoded(&expected));
}

#[test]
fn pack_refuses_what_it_would_lose_or_break() {
    let dump = stdout(&["dump", HARBOUR]);
    for (old, new, complaint) in [
        ("Markt", "市場", "encoding cannot hold"),
        ("\"from\":0", "\"from\":77", "there is no station 77"),
        (
            "\"departure\":800",
            "\"departure\":875",
            "hafas.time.invalid",
        ),
        ("{\"section\":\"fares\"},", "", "has no place for"),
        ("\"index\":2,", "\"index\":9,", "line 5"),
        ("\"end\"\n", "", "cut short"),
        ("\"changes\"", "\"chagnes\"", "unknown field"),
    ] {
        let error = pack(dump.replace(old, new)).unwrap_err();
        assert!(error.contains(complaint), "{error}");
    }
}

#[test]
fn strings_outside_the_declared_encoding_survive_a_dump() {
    let misencoded = "corpus/broken/hafas/hafas.string.misencoded.bin";
    assert_eq!(
        pack(stdout(&["dump", misencoded])).unwrap(),
        fs::read(project(misencoded)).unwrap()
    );

    let mixed =
        pack(stdout(&["dump", HARBOUR]).replace("\"text\":\"Fähre", "\"utf8\":\"Fähre")).unwrap();
    assert_eq!(
        verify::validate(&Input::from_bytes(&mixed))
            .unwrap()
            .findings[0]
            .code,
        "hafas.string.misencoded"
    );
    let timetable = Reply::from_bytes(&mixed).unwrap().timetable().unwrap();
    assert_eq!(
        timetable.journeys[0].legs[2].line.as_deref(),
        Some("Fähre F")
    );
}

#[test]
fn an_irregular_reply_is_packed_only_with_consent() {
    let irregular = "corpus/broken/hafas/hafas.layout.irregular.bin";
    let dump = stdout(&["dump", irregular]);
    assert!(
        pack(dump.clone())
            .unwrap_err()
            .contains("line 2: the dumped reply was laid out irregularly")
    );
    let packed = Reply::from_bytes(&pack(dump.replace("\"inexact\"\n", "")).unwrap()).unwrap();
    assert_eq!(
        packed.timetable().unwrap(),
        Reply::open(project(irregular))
            .unwrap()
            .timetable()
            .unwrap()
    );
}

#[test]
fn a_web_page_is_named_even_inside_gzip() {
    let page = b"<!DOCTYPE html><html><body>Moved</body></html>";
    for bytes in [page.to_vec(), gzipped(page)] {
        assert_eq!(
            verify::validate(&Input::from_bytes(&bytes))
                .unwrap()
                .findings[0]
                .code,
            "file.web-page"
        );
        assert!(
            verify::info(&Input::from_bytes(&bytes))
                .unwrap_err()
                .to_string()
                .contains("HTML")
        );
        assert!(
            Reply::from_bytes(&bytes)
                .unwrap_err()
                .to_string()
                .contains("HTML")
        );
    }
}

#[test]
fn gzip_members_are_joined() {
    let payload = fs::read(project(HARBOUR)).unwrap();
    let file = [gzipped(&payload[..100]), gzipped(&payload[100..])].concat();
    assert_eq!(
        Reply::from_bytes(&file)
            .unwrap()
            .gzip(false)
            .to_bytes()
            .unwrap(),
        payload
    );
}
