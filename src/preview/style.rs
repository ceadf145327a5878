//! How a tag is drawn.

pub(super) const PAPER: u32 = 0xffffff;
pub(super) const POI: u32 = 0x8c3b7a;

#[derive(Debug, Clone, Copy)]
pub(super) enum Ink {
    Fill(u32),
    /// With a width in pixels.
    Line(u32, f32),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Style {
    /// Higher is drawn later, and wins among the tags of one way.
    pub order: usize,
    pub ink: Ink,
}

/// Keys, values (none for any) and ink, from the bottom up.
const RULES: &[(&[&str], &[&str], Ink)] = &[
    (&["natural"], &["sea", "issea"], Ink::Fill(0xaad3ee)),
    (&["natural"], &["nosea", "land"], Ink::Fill(0xf5f3ea)),
    (
        &["landuse", "amenity", "aeroway", "military"],
        &[],
        Ink::Fill(0xe6e1da),
    ),
    (
        &["landuse"],
        &["farm", "farmland", "farmyard", "orchard", "vineyard"],
        Ink::Fill(0xeeedcd),
    ),
    (
        &["landuse", "natural"],
        &[
            "grass",
            "meadow",
            "grassland",
            "heath",
            "scrub",
            "fell",
            "wetland",
        ],
        Ink::Fill(0xd5e8b8),
    ),
    (
        &["landuse", "natural"],
        &["forest", "wood"],
        Ink::Fill(0xa9cf9b),
    ),
    (
        &["leisure"],
        &["park", "garden", "pitch", "playground", "golf_course"],
        Ink::Fill(0xc4e9b8),
    ),
    (&["natural"], &["beach", "sand"], Ink::Fill(0xf6e9b6)),
    (
        &["natural"],
        &["scree", "bare_rock", "glacier"],
        Ink::Fill(0xdfe3e6),
    ),
    (&["contour", "contour_ext"], &[], Ink::Line(0xc9a989, 0.5)),
    (
        &["contour_ext"],
        &["elevation_major"],
        Ink::Line(0xb58a60, 0.9),
    ),
    (&["waterway"], &[], Ink::Line(0x8fc1e3, 1.2)),
    (
        &["natural", "landuse", "waterway"],
        &["water", "reservoir", "basin", "riverbank"],
        Ink::Fill(0xaad3ee),
    ),
    (&["natural"], &["coastline"], Ink::Line(0x6fa3c8, 0.6)),
    (&["boundary", "admin_level"], &[], Ink::Line(0xc39ac6, 1.0)),
    (&["route"], &["ferry"], Ink::Line(0x5b86c4, 0.7)),
    (&["building"], &[], Ink::Fill(0xb9a797)),
    (
        &["highway", "aerialway", "man_made"],
        &[],
        Ink::Line(0xa8937f, 0.7),
    ),
    (
        &["highway"],
        &["residential", "unclassified", "living_street", "tertiary"],
        Ink::Line(0x8f8f8f, 1.3),
    ),
    (&["route"], &["bicycle", "mtb"], Ink::Line(0x3f62d6, 1.4)),
    (
        &["railway"],
        &["rail", "light_rail", "narrow_gauge"],
        Ink::Line(0x4a4a4a, 1.0),
    ),
    (
        &["highway"],
        &["secondary", "secondary_link"],
        Ink::Line(0xe6c04e, 2.0),
    ),
    (
        &["highway"],
        &["primary", "primary_link"],
        Ink::Line(0xee9b45, 2.4),
    ),
    (
        &["highway"],
        &["motorway", "motorway_link", "trunk", "trunk_link"],
        Ink::Line(0xd9604f, 2.8),
    ),
    (&["route"], &["hiking", "foot"], Ink::Line(0xd6247a, 1.4)),
];

impl Style {
    /// For a `key=value` entry of a tag table.
    pub fn of(tag: &str) -> Option<Self> {
        let (key, value) = tag.split_once('=')?;
        let order = RULES.iter().rposition(|(keys, values, _)| {
            keys.contains(&key) && (values.is_empty() || values.contains(&value))
        })?;
        Some(Style {
            order,
            ink: RULES[order].2,
        })
    }
}
