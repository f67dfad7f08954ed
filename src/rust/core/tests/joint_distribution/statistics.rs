//! Bounded statistics of the state and the data, since the paper's priors have no moments.

use mixedsurvey_core::data::outcomes::locate;
use mixedsurvey_core::models::mixture::{Form, Predictor, State};
use mixedsurvey_core::numerics::lanes::flat;
use mixedsurvey_core::numerics::{Lanes, Table};

use crate::tiny::PEOPLE;

#[derive(Default)]
pub struct Statistics(pub Vec<(String, f64)>);

impl Statistics {
    /// The location and the size of some values.
    pub fn add(&mut self, name: &str, values: impl IntoIterator<Item = f64>) {
        let values: Vec<f64> = values
            .into_iter()
            .map(|value| (value / 2.0).atan())
            .collect();
        self.0.push((name.to_owned(), values.iter().sum()));
        self.0.push((
            format!("the size of {name}"),
            values.iter().map(|value| value.abs()).sum(),
        ));
    }

    /// `log_scales` are by pack.
    pub fn add_scales(&mut self, form: &Form, log_scales: &Table<Lanes>) {
        for (column, (pack, lane)) in (0..form.outcomes.columns).map(locate).enumerate() {
            let own = log_scales[pack].iter().map(|scale| scale[lane]);
            self.add(&format!("the scales of column {column}"), own);
        }
    }

    /// Those at some places, as they are and standardised by their prior `precision` in each pack.
    pub fn add_coefficients(
        &mut self,
        name: &str,
        state: &State,
        places: &[usize],
        precision: impl Fn(usize, usize) -> Lanes,
    ) {
        let (mut plain, mut standardised) = (Vec::new(), Vec::new());
        for (pack, lane) in (0..state.form.outcomes.columns).map(locate) {
            for &at in places {
                let value = state.parameters.packs[pack].coefficients[at][lane];
                plain.push(value);
                standardised.push(value * precision(pack, at)[lane].sqrt());
            }
        }
        self.add(name, plain);
        self.add(&format!("{name}, standardised"), standardised);
    }
}

/// Those of the factor form.
pub fn of(state: &mut State) -> Statistics {
    let (form, mut all) = (&*state.form.clone(), Statistics::default());
    all.add("the log-likelihood", [state.log_likelihood() / 50.0]);
    all.add("the number of clusters", [state.occupied().len() as f64]);
    let (parameters, block) = (&state.parameters, &state.blocks[0]);
    for (name, values) in [
        ("alpha", &[parameters.concentration.ln()][..]),
        ("the first stick", &[parameters.log_weights[0]]),
        ("the weights", &parameters.log_weights[..3]),
        ("the covariate models", &parameters.covariate_models.values),
        ("the knots", &parameters.knots.concat()),
        ("the factor means", &parameters.factor_means.values),
        ("the covariates", &block.covariates.values),
        ("the person factors", &block.person_factors.values),
        ("the interview factors", &block.interview_factors.values),
        ("the effects", flat(&block.packs[0].effect)),
    ] {
        all.add(name, values.iter().copied());
    }
    all.add(
        "the gaps",
        parameters
            .knots
            .iter()
            .flat_map(|knots| knots.windows(2))
            .map(|k| (k[1] - k[0]).ln()),
    );
    let count = form.sizes.interview_factors.max(1);
    let drifts = block.interview_factors.values.windows(count + 1);
    all.add(
        "the drifts",
        drifts.step_by(count).map(|pair| pair[count] - pair[0]),
    );
    all.add(
        "the factors about their means",
        (0..PEOPLE)
            .map(|at| block.person_factors[at][1] - parameters.factor_means[block.cluster[at]][1]),
    );
    all.add(
        "the factors' origin",
        (0..form.sizes.person_factors).map(|factor| {
            let centred = |at: usize| {
                block.person_factors[at][factor]
                    - parameters.factor_means[block.cluster[at]][factor]
            };
            (0..PEOPLE).map(centred).sum()
        }),
    );
    all.add(
        "the products of factors",
        (0..block.batch.interviews()).map(|at| {
            block.factors[at]
                .windows(2)
                .map(|two| two[0] * two[1])
                .sum()
        }),
    );
    all.add(
        "the first cluster's size",
        [block.cluster.iter().filter(|&&at| at == 0).count() as f64 / 3.0],
    );
    let variances = &parameters.packs[0].noise_variance;
    all.add(
        "own noise against the first cluster's",
        block
            .cluster
            .iter()
            .flat_map(|&at| (variances[at] / variances[0]).map(f64::ln).0),
    );
    all.add(
        "own weights",
        block
            .cluster
            .iter()
            .map(|&cluster| parameters.log_weights[cluster]),
    );
    all.add(
        "the covariates' density",
        (0..PEOPLE).map(|person| {
            form.covariates.log_density(
                &block.covariates[person],
                &parameters.covariate_models[block.cluster[person]],
            )
        }),
    );
    let columns = || (0..form.outcomes.columns).map(locate);
    let inverse_sd = Predictor::new(form, parameters).inverse_sd;
    for (column, (pack, lane)) in columns().enumerate() {
        let (own, values) = (&parameters.packs[pack], &block.packs[pack]);
        let interviews = || {
            (0..PEOPLE).flat_map(|person| {
                block
                    .batch
                    .interviews_of(person)
                    .map(move |at| (person, at))
            })
        };
        // The mean's distance from each bound ties the state to the data.
        let distances = |(person, at): (usize, usize)| {
            let sd = own.noise_variance[block.cluster[person]][lane].sqrt();
            [values.lower[at][lane], values.upper[at][lane]]
                .map(|bound| (bound - values.mean[at][lane]) / sd)
        };
        all.add(
            &format!("the fit of column {column}"),
            interviews().flat_map(distances),
        );
        all.add(
            &format!("the means of column {column}"),
            values.mean.iter().map(|mean| mean[lane]),
        );
        all.add(
            &format!("the noise of column {column}"),
            own.noise_variance.iter().map(|v| v[lane].ln()),
        );
        all.add(
            &format!("the renewal of column {column}"),
            [own.log_renewal[lane] / 2.0],
        );
        let (means, inverse_sds) = block.given_earlier(pack, &inverse_sd[pack]);
        let answered = interviews().filter(|&(_, at)| values.used[at] >> lane & 1 == 1);
        all.add(
            &format!("the innovations of column {column}"),
            answered.map(|(_, at)| ((values.latent[at] - means[at]) * inverse_sds[at])[lane]),
        );
    }
    all
}
