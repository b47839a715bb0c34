// ROS34PW2 (Rang and Angermann, 2005): a stiffly accurate Rosenbrock W-method of order 3, with an
// error estimate of order 2. It keeps its order with any approximation of the Jacobian.
#pragma once

#include "ode/stages.hpp"
#include "ode/step_control.hpp"

namespace evohebb::EVOHEBB_ISA {

namespace ros34pw2 {

using Row = std::array<double, 4>;
using Matrix = std::array<Row, 4>;

inline constexpr double gamma = 0.435866521508459;
inline constexpr Matrix alpha{
    {{}, {0.87173304301691801}, {0.84457060015369423, -0.11299064236484185}, {0, 0, 1}}};
inline constexpr Matrix gammas{
    {{gamma},
     {-0.87173304301691801, gamma},
     {-0.90338057013044082, 0.054180672388095326, gamma},
     {0.24212380706095346, -1.2232505839045147, 0.54526025533510214, gamma}}};
inline constexpr Row b{gammas[3][0], gammas[3][1], 1.5452602553351020, gamma};
inline constexpr Row b_hat{0.37810903145369372, -0.096042292212423178, 0.5, 0.21793326075422950};

/// row · Γ⁻¹. In the variables Γk, a step needs no product with the Jacobian (Hairer and Wanner,
/// Solving Ordinary Differential Equations II, IV.7).
constexpr Row transformed(Row row) {
    for (std::size_t j = 4; j-- > 0;) {
        for (std::size_t i = j + 1; i < 4; ++i) {
            row[j] -= row[i] * gammas[i][j];
        }
        row[j] /= gamma;
    }
    return row;
}

constexpr Row unit(std::size_t stage) {
    Row row{};
    row[stage] = 1;
    return row;
}

} // namespace ros34pw2

class Rosenbrock {
  public:
    // A system that comes to rest forgets its early errors, so the late steps are held to more.
    // Where it is at rest by then, that costs almost nothing.
    static constexpr ode::Tuning tuning{
        .safety = 0.8, .gain = 0.4, .memory = 0, .tightening = 30, .evaluations = 4};

    template <class System> Estimate attempt(System& system, Lanes h, const Tolerance& tolerance) {
        using namespace ros34pw2;
        k_.resize(system.size());
        const Lanes per_h = 1.0 / h;
        const Lanes sigma = per_h * (1 / ros34pw2::gamma);
        unroll<4>([&](auto s) {
            constexpr Row a = transformed(alpha[s]);
            constexpr Row c = transformed(unit(s));
            system.implicit_stage(sigma, k_.sum<s()>(a), k_.sum<s()>(c, -per_h), k_[s]);
        });
        constexpr Row change = transformed(b);
        constexpr Row error =
            transformed({b[0] - b_hat[0], b[1] - b_hat[1], b[2] - b_hat[2], b[3] - b_hat[3]});
        return system.propose(k_.sum<4>(change), k_.sum<4>(error), tolerance);
    }

    // Nothing is carried from one step to the next.
    void moved_on() {}
    void forget() {}

  private:
    Stages<4> k_;
};

} // namespace evohebb::EVOHEBB_ISA
