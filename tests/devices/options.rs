//! What holds for every device.

use super::*;

#[test]
fn options_that_do_not_suit_the_device_are_refused() {
    let folder = workplace();
    for (options, cause) in [
        ("--device garmin", "choose wahoo or igpsport"),
        ("--device igpsport", "needs a country"),
        ("--device igpsport --country ../", "two letters"),
        (
            "--device igpsport --country DE --region-code 10000",
            "0 to 9999",
        ),
        ("--device wahoo --country DE", "is for the device igpsport"),
        ("--marker-number 12", "is for the device wahoo"),
        ("--device wahoo --grid 9", "its own layout"),
        ("--device wahoo --tag-values", "version 3"),
        ("--device wahoo --preferred-languages en,de", "one language"),
        ("--device wahoo -o out/{x}/{y}.map", "must be a folder"),
        ("--device wahoo -o regions.json", "must be a folder"),
    ] {
        let message = run(&folder, 2, &format!("map in.pbf -o out {options}"));
        assert!(message.contains(cause), "{options}: {message}");
    }
    assert_eq!(folder.names(), ["in.pbf", "regions.json"]);
}

#[test]
fn the_profiles_of_devices_have_no_idle_rule() {
    for name in ["wahoo", "igpsport"] {
        let printed = run(&Folder::new(), 0, &format!("profile convert {name}"));
        assert!(!printed.contains("warning"), "{printed}");
    }
}
