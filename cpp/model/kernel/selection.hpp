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
        const LowRankForm* form = landscape.low_rank_form();
        opaque_[seat] = form != nullptr ? nullptr : &landscape;
        any_opaque_ |= form == nullptr;

        for (Vectors* rows : {&slope_, &curvature_, &output_}) {
            rows->resize(packing_.rows());
        }
        packing_.for_each_cell(seat, [&](std::size_t cell, std::optional<Neuron> neuron) {
            const bool given = form != nullptr && neuron;
            cells(slope_.data())[cell] = given ? form->slope[*neuron] : 0;
            cells(curvature_.data())[cell] = given ? form->curvature[*neuron] : 0;
            cells(output_.data())[cell] = given ? form->output[*neuron] : 0;
        });
        packing_.assign(seat, stiffness_, form != nullptr ? form->stiffness : 0);
        packing_.assign(seat, target_, form != nullptr ? form->target : 0);
        packing_.assign(seat, caution_, 1);
    }

    void vacate(std::size_t seat) { opaque_[seat] = nullptr; }

    /// Evaluates the gradient at ρ, and if asked, the Hessian too.
    EVOHEBB_INLINE void evaluate(const Lanes* rho, bool with_hessian) {
        pull_ = stiffness_ * (packing_.dot(output_.data(), rho) - target_);
        if (any_opaque_) {
            for (std::size_t seat = 0; seat < width; ++seat) {
                if (opaque_[seat] != nullptr) {
                    ask(seat, rho, with_hessian);
                }
            }
        }
    }

    /// At the ρ that was last evaluated, of which `rho` is that row.
    [[nodiscard]] EVOHEBB_INLINE Lanes gradient(std::size_t row, Lanes rho) const {
        return slope_[row] + curvature_[row] * rho - pull_ * output_[row];
    }
    [[nodiscard]] Lanes curvature(std::size_t row) const { return curvature_[row]; }
    [[nodiscard]] const Lanes* output() const { return output_.data(); }
    [[nodiscard]] Lanes stiffness() const { return stiffness_; }
    /// What a step's estimated error is multiplied by.
    [[nodiscard]] Lanes caution() const { return caution_; }

  private:
    /// Any other landscape is called for one round at a time, and only ever with ρ in [0, 1].
    /// Its gradient takes the place of the slope.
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
            cells(slope_.data())[cell[i]] = gradient_[i];
        }
        packing_.assign(seat, pull_, 0);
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
        for (std::size_t i = 0; i < n; ++i) {
            cells(output_.data())[packing_.cells_of(seat)[i]] = restoring ? response_[i] : 0;
        }
        packing_.assign(seat, stiffness_, restoring ? -1 / vw : 0);
        // With so rough a Hessian, it takes this to miss as rarely as with an exact one.
        packing_.assign(seat, caution_, 3);
    }

    const Packing& packing_;
    Vectors slope_, curvature_, output_;
    Lanes stiffness_, target_, pull_, caution_;
    std::array<const Landscape*, width> opaque_{};
    bool any_opaque_ = false;
    std::vector<double> point_, gradient_, nudged_, response_;
};

} // namespace evohebb::EVOHEBB_ISA
