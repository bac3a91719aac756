//! The operations that are our own, on every path of this processor.

use multiblob_simd::{
    Complex, ComplexJob, ComplexLanes, Isa, Job, Lanes, MAX_LANES, Real, VectorPath,
};

struct CheckReal(VectorPath);

impl Job for CheckReal {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        for x in (-2990..100).map(|tenths| 0.1003 * f64::from(tenths)) {
            let found = Lanes::splat(isa, x).exp().sum() / Lanes::<S>::COUNT as f64;
            assert!((found / x.exp() - 1.0).abs() < 1e-15, "{:?} {x}", self.0);
        }
        assert_eq!(Lanes::splat(isa, -1e300).exp().sum(), 0.0);
        check_roots::<S, f64>(isa, self.0, 1e-15);
        check_roots::<S, f32>(isa, self.0, 5e-7);
    }
}

#[inline(always)]
fn check_roots<S: Isa, T: Real>(isa: S, path: VectorPath, rounding: f64) {
    let count = path.lanes::<T>();
    assert_eq!(count, Lanes::<S, T>::COUNT);
    let numbers: Vec<T> = (1..=MAX_LANES * count).map(|number| T::of(number as f64)).collect();
    let mut roots = numbers.clone();
    for part in 0..MAX_LANES {
        Lanes::load(isa, &numbers, part).inverse_sqrt().store(&mut roots, part);
    }
    for (root, x) in roots.iter().zip(&numbers) {
        assert!((root.widened() * x.widened().sqrt() - 1.0).abs() < rounding);
    }
}

#[test]
fn exponentials_and_roots_agree_with_scalar_code() {
    for path in VectorPath::available() {
        path.run(CheckReal(path));
    }
}

struct CheckGathering(VectorPath);

impl Job for CheckGathering {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let count = Lanes::<S, f32>::COUNT;
        let entry =
            |x: f32| [[x, 100.0 + x, 200.0 + x, -1.0], [300.0 + x, 400.0 + x, 500.0 + x, -2.0]];
        let table: Vec<_> = (0..40_u8).map(f32::from).map(entry).collect();
        let places: Vec<u32> = (0..16).map(|lane| (7 * lane + 3) % 40).collect();
        let vectors = Lanes::gather_pairs(isa, &table, &places).concat();
        let below = vectors[0].mask_below(20.0);
        for (index, vector) in vectors.into_iter().enumerate() {
            let mut found = [0.0; 16];
            vector.store(&mut found, 0);
            for (lane, &place) in places[..count].iter().enumerate() {
                assert_eq!(
                    found[lane],
                    table[place as usize][index / 3][index % 3],
                    "{:?}",
                    self.0
                );
                assert_eq!(below >> lane & 1 == 1, place < 20, "{:?}", self.0);
            }
        }
    }
}

#[test]
fn gathered_vectors_and_their_masks_keep_the_order_of_the_lanes() {
    for path in VectorPath::available() {
        path.run(CheckGathering(path));
    }
}

struct CheckInterleaving(VectorPath);

impl Job for CheckInterleaving {
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let count = Lanes::<S>::COUNT;
        let mut components = [Lanes::splat(isa, 0.0); 3];
        for (axis, component) in components.iter_mut().enumerate() {
            let numbers: Vec<f64> = (0..count).map(|lane| (3 * lane + axis) as f64).collect();
            *component = Lanes::load(isa, &numbers, 0);
        }
        let mut found = vec![-1.0; 3 * count];
        for (part, register) in Lanes::interleaved(components).into_iter().enumerate() {
            register.store(&mut found, part);
        }
        assert!(found.into_iter().eq((0..3 * count).map(|index| index as f64)), "{:?}", self.0);

        let numbers: Vec<f64> = (0..count * count).map(|index| index as f64).collect();
        let mut square = [Lanes::splat(isa, 0.0); f64::LINE];
        for (index, row) in square[..count].iter_mut().enumerate() {
            *row = Lanes::load(isa, &numbers, index);
        }
        let mut found = vec![-1.0; count * count];
        for (index, row) in Lanes::transposed(square)[..count].iter().enumerate() {
            row.store(&mut found, index);
        }
        let expected =
            (0..count * count).map(|index| numbers[index % count * count + index / count]);
        assert!(found.into_iter().eq(expected), "{:?}", self.0);
    }
}

#[test]
fn interleaving_and_transposing_put_every_lane_in_its_place() {
    for path in VectorPath::available() {
        path.run(CheckInterleaving(path));
    }
}

struct CheckShuffles(VectorPath);

impl<T: Real> ComplexJob<T> for CheckShuffles {
    #[inline(always)]
    fn run<L: ComplexLanes<T>>(self, isa: L::Isa) {
        let side = L::COUNT;
        assert_eq!(side, self.0.complex_lanes::<T>());
        let entry = |index: usize| [index as f64, -0.5 - index as f64];
        let square: Vec<Complex<T>> = (0..side * side).map(|i| entry(i).map(T::of)).collect();

        let mut transposed = square.clone();
        let columns = L::load_columns(isa, |row| (&square, row * side));
        for (index, column) in columns[..side].iter().enumerate() {
            column.store(&mut transposed, index * side);
        }
        for (index, found) in transposed.iter().enumerate() {
            assert_eq!(found.map(T::widened), entry(index % side * side + index / side));
        }

        let mut shuffled = square[..side].to_vec();
        L::load(isa, &square, 0).reversed().parts_swapped().store(&mut shuffled, 0);
        for (index, &[first, second]) in shuffled.iter().rev().enumerate() {
            assert_eq!([second, first].map(T::widened), entry(index));
        }
    }
}

#[test]
fn transposes_and_shuffles_of_complex_numbers_agree_with_scalar_code() {
    for path in VectorPath::available() {
        path.run_complex::<f32>(CheckShuffles(path));
        path.run_complex::<f64>(CheckShuffles(path));
    }
}
