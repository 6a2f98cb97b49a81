// Table II of Shotter, arXiv:1011.5426: Rb87 imaged in a blue lattice under two kinds of cooling.

#include <paper/table_one.hpp>

#include <molasses/molasses.hpp>

#include <iomanip>
#include <iostream>

namespace {

using namespace molasses;

template <class A, class B, class C, class D> void row(const A& name, const B& t, const C& rate, const D& lifetime) {
    std::cout << std::left << "  " << std::setw(16) << name << std::setw(18) << t << std::setw(26) << rate << lifetime
              << std::endl;
}

template <class Unraveling> void both_coolings(const char* title, const Unraveling& model) {
    std::cout << '\n' << title << '\n';
    const auto show = [&](const char* name, const auto& light) {
        const auto result = site_lifetime(make_simulator(paper::atom, paper::trap, light, model),
                                          {.precision = 0.3, .energy_precision = 0.05, .progress = progress_bar{}});
        row(name, result.temperature_uK, result.scattering_rate_per_s, result.log10_lifetime_s);
        return result.record.warnings;
    };
    auto warnings = show("alternating 1D", paper::alternating);
    warnings.add_all(show("offset 3D", paper::offset()));
    for (const std::string& warning : warnings) {
        std::cout << "  warning: " << warning << '\n';
    }
}

} // namespace

int main() {
    std::cout << "\nThe paper's Rb87 atom, in a lattice 408 uK deep. Offset cooling depends on its phases: this is one "
                 "set.\n\n";
    row("", "temperature (uK)", "scattering rate (/s)", "log10 lifetime (s)");
    std::cout << "As published (mean and spread of 100 runs)\n";
    row("alternating 1D", "8.5 +- 0.3", "1.89e6", "6.5 +- 0.3");
    row("offset 3D", "10.3 +- 2.0", "(1.41 +- 0.11)e6", "6.6 +- 1.6");
    both_coolings("Mean force: the paper's model", mean_force{});
    both_coolings("Wave packet: with the shot noise of absorption, which the paper leaves out", wave_packet{});
}
