// The landscapes of the packed rounds: their gradient g, and their Hessian in the form
// diag(curvature) − stiffness · output outputᵀ.
#pragma once

#include <cmath>

#include "model/kernel/packing.hpp"
#include "model/landscape.hpp"

namespace evohebb::EVOHEBB_ISA {

class Selection {
  public:
    explicit Selection(const Packing& packing) : packing_(packing) {}

    void load(std::size_t seat, const Landscape& landscape) {
        const auto* low_rank = dynamic_cast<const LowRankLandscape*>(&landscape);
        const auto* form = low_rank != nullptr ? &low_rank->form() : nullptr;
        opaque_[seat] = form != nullptr ? nullptr : &landscape;
        any_opaque_ |= form == nullptr;

        using Form = LowRankLandscape::Form;
        const auto fill = [&](Vectors& rows, std::vector<double> Form::* values) {
            packing_.scatter(seat, rows, 0,
                             [&](std::size_t i) { return form ? (form->*values)[i] : 0; });
        };
        fill(slope_, &Form::slope);
        fill(curvature_, &Form::curvature);
        fill(output_, &Form::output);
        packing_.assign(seat, stiffness_, form != nullptr ? form->stiffness : 0);
        packing_.assign(seat, target_, form != nullptr ? form->target : 0);
        g_.resize(packing_.rows());
    }

    void vacate(std::size_t seat) { opaque_[seat] = nullptr; }

    /// Evaluates the gradient at ρ, and if asked, the Hessian too.
    EVOHEBB_INLINE void evaluate(const Lanes* rho, bool with_hessian) {
        const Lanes pull = stiffness_ * (packing_.dot(output_.data(), rho) - target_);
        for (std::size_t row = 0; row < packing_.rows(); ++row) {
            g_[row] = slope_[row] + curvature_[row] * rho[row] - pull * output_[row];
        }
        if (any_opaque_) {
            for (std::size_t seat = 0; seat < width; ++seat) {
                if (opaque_[seat] != nullptr) {
                    ask(seat, rho, with_hessian);
                }
            }
        }
    }

    [[nodiscard]] Lanes gradient(std::size_t row) const { return g_[row]; }
    [[nodiscard]] Lanes curvature(std::size_t row) const { return curvature_[row]; }
    [[nodiscard]] const Lanes* output() const { return output_.data(); }
    [[nodiscard]] Lanes stiffness() const { return stiffness_; }

  private:
    /// Any other landscape is called for one round at a time, and only ever with ρ in [0, 1].
    void ask(std::size_t seat, const Lanes* rho, bool with_hessian) {
        const auto cell = packing_.cells_of(seat);
        point_.resize(cell.size());
        gradient_.resize(cell.size());
        for (std::size_t i = 0; i < cell.size(); ++i) {
            const double value = cells(rho)[cell[i]];
            point_[i] = value > 0 ? std::min(value, 1.0) : 0;
        }
        opaque_[seat]->gradient(point_, gradient_);
        for (std::size_t i = 0; i < cell.size(); ++i) {
            cells(g_.data())[cell[i]] = gradient_[i];
        }
        if (with_hessian) {
            probe(seat);
        }
    }

    /// A Hessian H of rank one from one more gradient: with w = Hv, H ≈ w wᵀ / vᵀw. Along
    /// v = ρ (1 − ρ) all neurons move together, which is the stiff direction of most tasks.
    void probe(std::size_t seat) {
        constexpr double nudge = 1e-6;
        const std::size_t n = point_.size();
        nudged_.resize(n);
        response_.resize(n);
        for (std::size_t i = 0; i < n; ++i) {
            nudged_[i] = point_[i] + nudge * point_[i] * (1 - point_[i]);
        }
        opaque_[seat]->gradient(nudged_, response_);

        double vv = 0;
        double vw = 0;
        double ww = 0;
        for (std::size_t i = 0; i < n; ++i) {
            const double v = point_[i] * (1 - point_[i]);
            const double w = response_[i] = (response_[i] - gradient_[i]) / nudge;
            vv += v;
            vw += v * w;
            ww += v * w * w;
        }
        const bool restoring = -vw > 0.3 * std::sqrt(vv * ww) + 1e-9;
        packing_.scatter(seat, output_, 0,
                         [&](std::size_t i) { return restoring ? response_[i] : 0; });
        packing_.assign(seat, stiffness_, restoring ? -1 / vw : 0);
    }

    const Packing& packing_;
    Vectors slope_, curvature_, output_, g_;
    Lanes stiffness_, target_;
    std::array<const Landscape*, width> opaque_{};
    bool any_opaque_ = false;
    std::vector<double> point_, gradient_, nudged_, response_;
};

} // namespace evohebb::EVOHEBB_ISA
