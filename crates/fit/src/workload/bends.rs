//! Where a curve turns and where it levels off.

use super::curve::Loads;
use super::regression::{Design, dot};

const MOST_KNOTS: usize = 14;
/// The 95% point of chi-square with one degree of freedom.
const AS_GOOD: f64 = 3.84;
/// A ceiling must explain this many residual variances, which chance does about once in 200 searches.
const CEILING_COST: f64 = 12.0;

/// Every curve considered is a sum of hinges `max(load - knot, 0)`, so their products with each other
/// and with the outcome are enough to compare all curves.
pub(super) struct Bends {
    /// The lowest load, whose hinge is the straight line; the knots; and the highest, whose hinge is zero.
    knots: Vec<f64>,
    products: Vec<Vec<f64>>,
    with_outcome: Vec<f64>,
    variance: f64,
}

/// A line that rises from one knot to a later one and is level elsewhere.
type Ramp = (usize, usize);

pub(super) struct Turn {
    pub peak: f64,
    /// The peaks that fit about as well.
    pub interval: [f64; 2],
    pub ceiling: Option<f64>,
}

impl Bends {
    pub fn search(design: &Design, loads: &Loads) -> Self {
        let knots = [vec![loads.quantile(0.0)], loads.knots(MOST_KNOTS), vec![loads.quantile(1.0)]].concat();
        let hinges: Vec<Vec<f64>> =
            knots.iter().map(|&knot| design.controls.remove_from(loads.above(knot))).collect();
        let up_to = |last: usize| hinges[..=last].iter().map(|other| dot(&hinges[last], other)).collect();
        let mut bends = Self {
            products: (0..hinges.len()).map(up_to).collect(),
            with_outcome: hinges.iter().map(|hinge| dot(hinge, &design.outcome)).collect(),
            variance: 0.0,
            knots,
        };
        let left = dot(&design.outcome, &design.outcome) - bends.explained((0, bends.top()));
        bends.variance = left.max(0.0) / design.controls.freedom() as f64 + 1e-12;
        bends
    }

    fn top(&self) -> usize {
        self.knots.len() - 1
    }

    fn product(&self, a: Ramp, b: Ramp) -> f64 {
        let of = |i: usize, j: usize| self.products[i.max(j)][i.min(j)];
        of(a.0, b.0) - of(a.0, b.1) - of(a.1, b.0) + of(a.1, b.1)
    }

    fn moment(&self, ramp: Ramp) -> f64 {
        self.with_outcome[ramp.0] - self.with_outcome[ramp.1]
    }

    fn explained(&self, ramp: Ramp) -> f64 {
        self.moment(ramp).powi(2) / self.product(ramp, ramp).max(1e-9)
    }

    fn cost(&self, ceiling: usize) -> f64 {
        if ceiling < self.top() { CEILING_COST * self.variance } else { 0.0 }
    }

    fn as_ceiling(&self, knot: usize) -> Option<f64> {
        (knot < self.top()).then(|| self.knots[knot])
    }

    /// The load beyond which a straight line stops changing, if it clearly does.
    pub fn ceiling(&self) -> Option<f64> {
        let merit = |&ceiling: &usize| self.explained((0, ceiling)) - self.cost(ceiling);
        self.as_ceiling((1..=self.top()).max_by(|a, b| merit(a).total_cmp(&merit(b)))?)
    }

    /// The best curve along which service time first falls and then rises.
    pub fn turn(&self) -> Option<Turn> {
        let merit = |peak: usize, ceiling: usize| {
            let (before, after) = ((0, peak), (peak, ceiling));
            let (bb, ba, aa) =
                (self.product(before, before), self.product(before, after), self.product(after, after));
            let determinant = bb * aa - ba * ba;
            let falling = (aa * self.moment(before) - ba * self.moment(after)) / determinant;
            let rising = (bb * self.moment(after) - ba * self.moment(before)) / determinant;
            let explained = falling * self.moment(before) + rising * self.moment(after);
            (determinant > 1e-8 * bb * aa && falling < 0.0 && rising > 0.0)
                .then(|| explained - self.cost(ceiling))
        };
        // The rising side needs two steps to be tested on its own.
        let ceilings = |peak: usize| (peak + 2).min(self.top())..=self.top();
        let pairs = (1..self.top()).flat_map(|peak| ceilings(peak).map(move |ceiling| (peak, ceiling)));
        let curves: Vec<_> =
            pairs.filter_map(|(peak, ceiling)| Some((merit(peak, ceiling)?, peak, ceiling))).collect();
        let &(best, peak, ceiling) = curves.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let near =
            || curves.iter().filter(|other| best - other.0 <= AS_GOOD * self.variance).map(|other| other.1);
        Some(Turn {
            peak: self.knots[peak],
            interval: [self.knots[near().min()?], self.knots[near().max()?]],
            ceiling: self.as_ceiling(ceiling),
        })
    }
}
