use super::*;
use crate::format::osm::Position;

fn dataset(kind: u8, body: &[u8]) -> Vec<u8> {
    let mut bytes = vec![kind];
    crate::store::codec::put_sized(&mut bytes, body);
    bytes
}

fn file(datasets: &[u8]) -> Vec<u8> {
    [START, EXTRACT, datasets, b"\xfe"].concat()
}

fn read(bytes: &[u8]) -> Result<Vec<Batch>> {
    let mut reader = Reader::new(Path::new(""), bytes);
    std::iter::from_fn(|| reader.next_batch().transpose()).collect()
}

/// The next node, at the last position and without metadata.
fn node(tags: &[u8]) -> Vec<u8> {
    dataset(dataset::NODE, &[b"\x02\0\0\0", tags].concat())
}

fn last_tags(datasets: &[u8]) -> Vec<String> {
    let batch = read(&file(datasets)).unwrap().pop().unwrap();
    let tags = batch.tags_of(batch.objects.last().unwrap());
    tags.map(|tag| tag.join("=")).collect()
}

#[test]
fn each_rule_is_documented_and_has_a_file_that_breaks_it() {
    crate::testing::assert_rules_documented(rules::ALL, "docs/codes/o5m.md");
    let broken = [
        [START, EXTRACT].concat(),
        file(&dataset(dataset::HEADER, CHANGES)),
        file(b"\0\0"),
        file(b"\x10\xff\xff\xff\x7f"),
        file(&dataset(0x11, b"\x02\0\x09\x02")),
        file(&dataset(dataset::NODE, &[0xff; 11])),
        file(&[node(b"\0a\0b\0"), vec![dataset::RESET], node(b"\x01")].concat()),
        file(&dataset(dataset::RELATION, b"\x02\0\x04\x02\x003\0")),
    ];
    let code = |bytes: Vec<u8>| match read(&bytes) {
        Err(Error::Invalid(fault)) => fault.code.unwrap(),
        other => panic!("{other:?}"),
    };
    let codes: Vec<_> = rules::ALL.iter().map(|rule| rule.code).collect();
    assert_eq!(broken.map(code)[..], codes);
}

#[test]
fn a_pair_of_over_250_bytes_is_not_counted() {
    for (len, expected) in [(249, "k"), (250, "a")] {
        let long = [&b"\0k\0"[..], &vec![b'v'; len], b"\0"].concat();
        let tags = last_tags(&[node(b"\0a\0b\0"), node(&long), node(b"\x01")].concat());
        assert_eq!(&tags[0][..1], expected);
    }
}

#[test]
fn a_reference_reaches_back_15000_strings_across_batches() {
    let numbered = |number| node(format!("\0n\0{number}\0").as_bytes());
    let mut datasets: Vec<u8> = (0..20_000).flat_map(numbered).collect();
    datasets.extend(node(b"\x98\x75\x01"));
    assert_eq!(last_tags(&datasets), ["n=5000", "n=19999"]);
}

#[test]
fn a_step_across_the_antimeridian_wraps_in_32_bits() {
    let step = |lon: i32| {
        let mut body = b"\x02\0".to_vec();
        crate::store::codec::put_signed(&mut body, lon.into());
        body.push(0);
        dataset(dataset::NODE, &body)
    };
    let east = 1_790_000_000_i32;
    let batches = read(&file(
        &[step(east), step((-east).wrapping_sub(east))].concat(),
    ))
    .unwrap();
    let west = Position {
        lat: 0,
        lon: -179_000_000_000,
    };
    assert_eq!(batches[0].objects[1].position, Some(west));
}
