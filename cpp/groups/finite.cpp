#include "groups/finite.hpp"

#include <limits>

#include "groups/fitness.hpp"
#include "groups/learning.hpp"

namespace evohebb::groups {

namespace {

/// The groups of one round. The round's state holds their averages and their shared weights.
class Process {
  public:
    Process(Round& round, const Rule& rule, const Settings& settings, double span, Watch& watch)
        : state_(round.state), rule_(rule), copying_(settings.copying), span_(span),
          population_(settings.size, state_.rho.size(), round.address), lookout_(round, watch),
          fitness_(*round.landscape, population_, lookout_), log_weights_(settings.size),
          weights_(settings.size, 1), switching_(state_.rho.size()) {
        population_.draw(state_.rho);
        population_.average(weights_, state_.rho);
    }
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    /// Runs one generation. Returns false if the weights have diverged.
    bool step() {
        lookout_.spend(population_.size() + state_.rho.size() + state_.weights.size());
        if (!learn_weights()) {
            return false;
        }
        weigh();
        if (copying_ != Copying::gating) {
            copy();
        }
        switch_neurons();
        population_.average(weights_, state_.rho);
        return true;
    }

  private:
    static constexpr double divergence = 1e30;

    bool learn_weights() {
        bool bounded = true;
        for (std::size_t i = 0; i < switching_.size(); ++i) {
            const auto [input, norm] = learn(state_, i, rule_, span_);
            switching_[i] = switching(rule_, i, input);
            bounded &= norm < divergence;
        }
        return bounded;
    }

    /// Multiplies each group's weight by W^τ, and scales them so that the largest is 1.
    void weigh() {
        double best = -std::numeric_limits<double>::infinity();
        for (std::size_t group = 0; group < weights_.size(); ++group) {
            log_weights_[group] += span_ * fitness_(group);
            best = std::max(best, log_weights_[group]);
        }
        for (std::size_t group = 0; group < weights_.size(); ++group) {
            const double gap = log_weights_[group] -= best;
            // Below e^−100 a weight counts for nothing, and exp grows slow as it underflows.
            weights_[group] = gap < 0 && gap > -100 ? std::exp(gap) : static_cast<double>(gap == 0);
        }
    }

    void copy() {
        if (copying_ == Copying::whole) {
            population_.copy(weights_);
        } else {
            // A neuron from a parent of its own is on with the weighted share of the parents.
            population_.average(weights_, state_.rho);
            population_.draw(state_.rho);
        }
        std::ranges::fill(log_weights_, 0);
        std::ranges::fill(weights_, 1);
    }

    void switch_neurons() {
        for (std::size_t i = 0; i < switching_.size(); ++i) {
            const double m = switching_[i];
            population_.switch_neuron(i, span_ * (rule_.memoryless ? 1 - m : m), span_ * m);
        }
    }

    State& state_;
    const Rule& rule_;
    Copying copying_;
    double span_; ///< τ
    Population population_;
    Lookout lookout_;
    Fitness fitness_;
    std::vector<double> log_weights_, weights_; ///< of the groups in the averages
    std::vector<double> switching_;             ///< M
};

class Finite final : public Solver {
  public:
    Finite(const Rule& rule, const Settings& settings, double t_end)
        : rule_(rule), settings_(settings),
          generations_(static_cast<std::uint64_t>(settings.generations(t_end))),
          span_(t_end / static_cast<double>(generations_)) {}

    void drain(Queue& queue, Watch& watch) override {
        while (!watch.stopped()) {
            const auto round = queue.take();
            if (!round) {
                return;
            }
            try {
                round->report = run(*round, watch);
            } catch (const Interrupted&) {
                continue;
            }
            queue.give_back(*round);
        }
    }

  private:
    ode::Report run(Round& round, Watch& watch) const {
        Process process(round, rule_, settings_, span_, watch);
        record(round, 0);
        std::uint64_t done = 0;
        while (done < generations_ && process.step()) {
            record(round, ++done);
        }
        return {.outcome = done == generations_ ? ode::Outcome::finished : ode::Outcome::diverged,
                .time = static_cast<double>(done) * span_,
                .stats = {.steps = done, .rejected = 0, .evaluations = done}};
    }

    /// An output time gets the last generation that is complete by then, but for rounding.
    void record(Round& round, std::uint64_t done) const {
        const double next = static_cast<double>(done + 1) * span_ * (1 - 1e-14);
        while (round.trajectory.size() < round.save_at.size() &&
               round.save_at[round.trajectory.size()] < next) {
            round.trajectory.record(round.state, rule_, *round.landscape);
        }
    }

    const Rule& rule_;
    Settings settings_;
    std::uint64_t generations_;
    double span_;
};

} // namespace

std::unique_ptr<Solver> finite_solver(const Rule& rule, const Settings& settings, double t_end) {
    return std::make_unique<Finite>(rule, settings, t_end);
}

} // namespace evohebb::groups
