#pragma once

// All but the parts that are slow to compile, which docs/reference.md lists.

#include <molasses/analysis/choose_model.hpp>
#include <molasses/analysis/sequence.hpp>
#include <molasses/analysis/site_average.hpp>
#include <molasses/analysis/site_lifetime.hpp>
#include <molasses/analysis/validity.hpp>
#include <molasses/atom/closed_transition.hpp>
#include <molasses/atom/hyperfine.hpp>
#include <molasses/force/dressed_potentials.hpp>
#include <molasses/force/force.hpp>
#include <molasses/hamiltonian/driven_lines.hpp>
#include <molasses/imaging/exposure.hpp>
#include <molasses/imaging/followed_atoms.hpp>
#include <molasses/imaging/imaging.hpp>
#include <molasses/imaging/sequence_image.hpp>
#include <molasses/light/alternating_1d.hpp>
#include <molasses/light/beams.hpp>
#include <molasses/light/offset_3d.hpp>
#include <molasses/light/one_axis.hpp>
#include <molasses/light/repumper.hpp>
#include <molasses/quantum/quantum_motion.hpp>
#include <molasses/quantum/rate_equations.hpp>
#include <molasses/splitter/checkpoint.hpp>
#include <molasses/splitter/hmcme.hpp>
#include <molasses/splitter/progress_bar.hpp>
#include <molasses/sweep/sweep.hpp>
#include <molasses/trap/ideal_well.hpp>
#include <molasses/trap/lattice.hpp>
#include <molasses/trap/no_trap.hpp>
#include <molasses/trap/open_lattice.hpp>
#include <molasses/trap/scaled.hpp>
#include <molasses/trap/turned.hpp>
#include <molasses/trap/tweezer.hpp>
#include <molasses/unraveling/simulator.hpp>
