//! The initial stores that `equiv` and `hoare` try, small values first.

use std::collections::HashSet;

use crate::base::{Int, Name};
use crate::machine::{Store, ValueRange, sort_by_name};
use crate::rules::Numbers;

/// The most stores that are all tried.
const EXHAUSTIVE: u64 = 250_000;
/// The most stores of small values that are tried before a sample, if there are more than that.
const SMALLEST: u64 = 20_000;
const SAMPLE: u64 = 80_000;
const SEED: u64 = 1987;
/// How many of the values near numerals are tried, the smallest first.
const MOST_NUMERALS: usize = 150;
/// Among the stores of larger values, each variable takes every value up to this one, and then some up to the largest.
const CONSECUTIVE: i64 = 100;
const LARGEST: i64 = 5_000;
const LARGER_STORES: usize = 400;

/// A store of the space: the rank of each variable's value.
pub type Ranks = Vec<u64>;

fn size(ranks: &[u64]) -> (Option<u64>, u64) {
    (ranks.iter().copied().max(), ranks.iter().sum())
}

/// The initial stores of one question.
pub struct StoreSpace {
    /// The variables that vary, sorted.
    pub names: Vec<Name>,
    pub range: ValueRange,
    fixed: Store,
    /// The further values that are worth a try, by size.
    numerals: Vec<i64>,
    /// What each run may read.
    pub input: Vec<Int>,
    /// Where the values of the stores beyond the range lie, unless the user has chosen the range.
    pub wider: Option<ValueRange>,
}

impl StoreSpace {
    /// The variables of `fixed` keep their values.
    pub fn new(names: HashSet<Name>, range: ValueRange, fixed: Store, input: Vec<Int>) -> StoreSpace {
        let mut names: Vec<Name> = names.into_iter().filter(|&name| fixed.get(name).is_none()).collect();
        sort_by_name(&mut names);
        StoreSpace { names, range, fixed, numerals: Vec::new(), input, wider: None }
    }

    /// Adds these numerals and their neighbours. Small values and the sign are left to the range, since a user
    /// who has narrowed it means to keep them out.
    pub fn near_numerals(self, numerals: impl Iterator<Item = i64>) -> StoreSpace {
        let ValueRange { low, high } = self.range;
        let is_wanted = |value: &i64| {
            let is_tried = (low..=high).contains(value) && !self.is_sampled();
            let is_small = value.unsigned_abs() <= ValueRange::default_for(Numbers::Integers).high as u64;
            !is_tried && !is_small && (low < 0 || *value > 0) && (high > 0 || *value < 0)
        };
        let around = |numeral: i64| [numeral.saturating_sub(1), numeral, numeral.saturating_add(1)];
        let mut numerals: Vec<i64> = numerals.flat_map(around).filter(is_wanted).collect();
        numerals.sort_unstable_by_key(|&value| (value.unsigned_abs(), value < 0));
        numerals.dedup();
        numerals.truncate(MOST_NUMERALS);
        StoreSpace { numerals, ..self }
    }

    /// The values of the stores in which some variable is near a numeral, small ones first.
    pub fn with_numerals(&self) -> Vec<Vec<i64>> {
        let (variables, more) = (self.names.len(), self.numerals.len() as u64);
        if more == 0 || variables == 0 {
            return Vec::new();
        }
        let fits = |small: &u64| self.stores_over(small + more) <= SMALLEST;
        let small = (3..=17).rfind(fits).unwrap_or(3).min(self.range.len());
        let mut all: Vec<Ranks> = if fits(&small) {
            self.combinations(small + more).collect()
        } else {
            let mut random = fastrand::Rng::with_seed(SEED);
            let alone = move |(index, rank, rest)| {
                (0..variables).map(|variable| if variable == index { rank } else { rest }).collect()
            };
            let places = (small..small + more).flat_map(|rank| (0..variables).map(move |index| (index, rank)));
            let singles = places.flat_map(|(index, rank)| (0..small.min(2)).map(move |rest| (index, rank, rest)));
            let mut rank = move || if random.bool() { random.u64(..small) } else { small + random.u64(..more) };
            let drawn = std::iter::repeat_with(|| (0..variables).map(|_| rank()).collect());
            singles.map(alone).chain(drawn).take(SMALLEST as usize * 10 / variables.max(10)).collect()
        };
        all.retain(|ranks| ranks.iter().any(|&rank| rank >= small));
        all.sort_by_cached_key(|ranks| (size(ranks), ranks.clone()));
        all.dedup();
        let value = |&rank: &u64| {
            rank.checked_sub(small).map_or_else(|| self.range.value(rank), |at| self.numerals[at as usize])
        };
        all.iter().map(|ranks| ranks.iter().map(value).collect()).collect()
    }

    /// Adds a sample of values beyond the range, which must be the default one.
    pub fn widened(self) -> StoreSpace {
        StoreSpace {
            wider: Some(ValueRange { low: if self.range.low < 0 { -LARGEST } else { 0 }, high: LARGEST }),
            ..self
        }
    }

    /// The values of the stores in which some variable lies beyond the range. No store comes twice.
    ///
    /// A variable's values depend only on its name, so all submissions meet the same ones, whatever else they have.
    pub fn with_larger_values(&self) -> Vec<Vec<i64>> {
        let columns: Vec<Vec<i64>> =
            self.names.iter().filter(|_| self.wider.is_some()).map(|&name| self.larger_values(name)).collect();
        let (mut seen, rows) = (HashSet::new(), 0..columns.first().map_or(0, Vec::len));
        let is_new =
            |values: &Vec<i64>| values.iter().any(|value| value.abs() > self.range.high) && seen.insert(values.clone());
        rows.map(|row| columns.iter().map(|column| column[row]).collect()).filter(is_new).collect()
    }

    fn larger_values(&self, name: Name) -> Vec<i64> {
        let seed = name.as_str().bytes().fold(SEED, |seed, byte| seed.wrapping_mul(257).wrapping_add(byte.into()));
        let (mut random, ValueRange { low, high }) = (fastrand::Rng::with_seed(seed), self.range);
        let mut values = Vec::from_iter(high + 1..=CONSECUTIVE);
        // By 64 bits, so that the order is the same on every system.
        values.sort_by_cached_key(|_| random.u64(..));
        // The scales take turns, so that each is met even if slow runs cut the sample short.
        for scale in [LARGEST / 25, LARGEST / 5, LARGEST].into_iter().cycle().take(LARGER_STORES - values.len()) {
            let value = random.i64(high + 1..=scale);
            values.push(match random.u8(..8) {
                0 | 1 => random.i64(low..=high),
                2 if low < 0 => -value,
                _ => value,
            });
        }
        values
    }

    fn stores_over(&self, values: u64) -> u64 {
        values.saturating_pow(self.names.len() as u32)
    }

    pub fn is_sampled(&self) -> bool {
        self.stores_over(self.range.len()) > EXHAUSTIVE
    }

    /// How many of the smallest values are tried in every combination.
    fn core_values(&self) -> u64 {
        match self.is_sampled() {
            true => (1..).take_while(|&values| self.stores_over(values) <= SMALLEST).last().unwrap_or(1),
            false => self.range.len(),
        }
    }

    pub fn planned(&self) -> u64 {
        self.stores_over(self.core_values()) + if self.is_sampled() { SAMPLE } else { 0 }
    }

    pub fn store(&self, range: ValueRange, ranks: &[u64]) -> Store {
        self.store_of(ranks.iter().map(|&rank| range.value(rank)))
    }

    pub fn store_of(&self, values: impl Iterator<Item = i64>) -> Store {
        let mut store = self.fixed.clone();
        for (&name, value) in self.names.iter().zip(values) {
            store.set(name, Int::Small(value));
        }
        store
    }

    /// The stores of the range, in the order that they are tried. None comes twice.
    pub fn ranks(&self) -> impl Iterator<Item = Ranks> {
        let values = self.core_values();
        self.combinations(values).chain(self.sample(values).take(if self.is_sampled() { SAMPLE as usize } else { 0 }))
    }

    /// Every store over so many ranks, small ones first.
    fn combinations(&self, values: u64) -> impl Iterator<Item = Ranks> {
        let variables = self.names.len();
        let digits = move |mut index: u64| {
            let mut ranks = vec![0; variables];
            for rank in ranks.iter_mut().rev() {
                (*rank, index) = (index % values, index / values);
            }
            ranks
        };
        let mut all: Vec<u64> = (0..self.stores_over(values)).collect();
        all.sort_by_cached_key(|&index| size(&digits(index)));
        all.into_iter().map(digits)
    }

    /// Random stores. Each has a scale of its own, so that a wide range still gets its small values and its ends.
    fn sample(&self, core_values: u64) -> impl Iterator<Item = Ranks> {
        let mut random = fastrand::Rng::with_seed(SEED);
        let mut seen = HashSet::new();
        let (len, variables) = (self.range.len(), self.names.len());
        let draw = move || {
            let scale = if random.bool() { len } else { (len >> random.u32(..len.ilog2().max(1))).max(2) };
            let mut rank = || if random.u8(..32) == 0 { len - 1 - random.u64(..2) } else { random.u64(..scale) };
            (0..variables).map(|_| rank()).collect::<Ranks>()
        };
        let is_new = move |ranks: &Ranks| ranks.iter().any(|&rank| rank >= core_values) && seen.insert(ranks.clone());
        std::iter::repeat_with(draw).filter(is_new)
    }
}
