// Activities and weights together: the system of equations that the steppers see.
#pragma once

#include "model/kernel/activity.hpp"
#include "runtime/team.hpp"

namespace evohebb::EVOHEBB_ISA {

/// A team shares the rows. Sums over rows are left to one thread, so its size changes no bit.
template <class Weights> class System {
  public:
    System(Packing& packing, const Rule& rule, Team& team)
        : packing_(packing), team_(team), activity_(packing, rule), weights_(packing, rule),
          shares_(team.size()) {}

    void load(std::size_t seat, const State& state, const Landscape& landscape) {
        packing_.load(seat, state);
        activity_.load(seat, landscape);
        weights_.load();
        input_.resize(packing_.rows());
        input_change_.assign(packing_.rows(), 0.0);
        for (std::size_t part = 0; part < shares_.size(); ++part) {
            const Rows rows = packing_.share(part, shares_.size());
            const std::size_t wired = packing_.wired_rows();
            shares_[part].rows = rows;
            shares_[part].wired = {std::min(rows.begin, wired), std::min(rows.end, wired)};
        }
    }

    void vacate(std::size_t seat) { activity_.vacate(seat); }

    [[nodiscard]] std::size_t size() const { return packing_.rows() + weights_.size(); }

    template <std::size_t N> void rates(const Sum<N>& shift, Lanes* k) {
        activity_.enter(shift, false);
        team_.run([&, k](std::size_t part) {
            weights_.rates(shares_[part].wired, activity_.x(), shift, input_.data(), k);
            activity_.respond(shares_[part].wired, input_.data());
            activity_.rates(shares_[part].rows, k);
        });
    }

    template <std::size_t N>
    void implicit_stage(Lanes sigma, const Sum<N>& shift, const Sum<N>& extra, Lanes* k) {
        if constexpr (N == 0) {
            weights_.prepare_implicit();
        }
        activity_.enter(shift, N == 0);
        team_.run([&, sigma, k](std::size_t part) {
            weights_.implicit_stage(shares_[part].wired, activity_.x(), sigma, shift, extra,
                                    input_.data(), input_change_.data(), k);
            activity_.respond(shares_[part].wired, input_.data());
            activity_.solve_diagonal(shares_[part].rows, sigma, input_change_.data(), extra, k);
        });
        activity_.solve_rank_one(N == 0, k);
    }

    template <std::size_t N, std::size_t M>
    Estimate propose(const Sum<N>& change, const Sum<M>& error, const Tolerance& tolerance) {
        team_.run([&](std::size_t part) {
            shares_[part].estimate =
                weights_.propose(shares_[part].wired, change, error, tolerance);
        });
        Estimate estimate = activity_.propose({0, packing_.rows()}, change, error, tolerance);
        for (const Share& share : shares_) {
            estimate.include(share.estimate);
        }
        within_bounds_ = activity_.confine();
        if (packing_.seats() == 1) {
            const Estimate lanes = estimate;
            for (std::size_t lane = 1; lane < width; ++lane) {
                estimate.include({.error = lanes.error[lane], .magnitude = lanes.magnitude[lane]});
            }
        }
        return estimate;
    }

    bool commit(Mask accepted) {
        Vectors& values = packing_.values();
        Vectors& proposed = packing_.proposed();
        if (any(~accepted)) {
            for (std::size_t i = 0; i < values.size(); ++i) {
                values[i] = select(accepted, proposed[i], values[i]);
            }
        } else {
            values.swap(proposed);
        }
        return within_bounds_ && weights_.smooth();
    }

  private:
    struct alignas(128) Share {
        Rows rows{}, wired{};
        alignas(128) Estimate estimate;
    };

    Packing& packing_;
    Team& team_;
    Activity activity_;
    Weights weights_;
    Vectors input_, input_change_; ///< Y and p
    std::vector<Share> shares_;
    bool within_bounds_ = true;
};

} // namespace evohebb::EVOHEBB_ISA
