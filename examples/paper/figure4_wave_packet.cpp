// Figure 4 again, in the default model. Its depths reach further.

#include "figure4.hpp"

int main(int argc, char** argv) {
    return paper::run(argc, argv, [](const paper::setting& chosen) {
        paper::figure4<molasses::wave_packet>(chosen, "figure4_wave_packet.csv", paper::small_ensemble)
            .draw({0.7, 1.4, 2.0, 2.8, 4.0});
    });
}
