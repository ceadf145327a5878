//! A radix sort, least significant digit first (Knuth, volume 3, section 5.2.5).

/// The counts for one digit stay in the nearest cache.
const DIGIT_BITS: u32 = 10;

/// Sorts stably, in one pass for each ten bits that the range of the keys needs.
/// `spare` is a buffer, whose content does not matter.
pub(super) fn sort_by_key<T: Copy>(
    items: &mut Vec<T>,
    spare: &mut Vec<T>,
    key: impl Fn(&T) -> i64,
) {
    let Some(&first) = items.first() else { return };
    let mut least = i64::MAX;
    let mut greatest = i64::MIN;
    for item in items.iter() {
        least = least.min(key(item));
        greatest = greatest.max(key(item));
    }
    let bits = u64::BITS - greatest.abs_diff(least).leading_zeros();

    spare.resize(items.len(), first);
    for shift in (0..bits).step_by(DIGIT_BITS as usize) {
        let digit =
            |item: &T| (key(item).wrapping_sub(least) as u64 >> shift) as usize % (1 << DIGIT_BITS);
        let mut places = [0; 1 << DIGIT_BITS];
        for item in items.iter() {
            places[digit(item)] += 1;
        }
        let mut start = 0;
        for place in &mut places {
            start += std::mem::replace(place, start);
        }

        let sorted = &mut spare[..];
        for item in items.iter() {
            let place = &mut places[digit(item)];
            sorted[*place] = *item;
            *place += 1;
        }
        std::mem::swap(items, spare);
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded(64))]
    #[test]
    fn it_sorts_as_the_standard_library_does(keys: Vec<i64>, shift in 0..64_u32) {
        let mut items: Vec<_> = keys.into_iter().map(|key| key >> shift).enumerate().collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.1);
        sort_by_key(&mut items, &mut vec![(0, 0); 7], |item| item.1);
        assert_eq!(items, expected);
    }
}
