"""The published experiments of docs/measurements.md: what each measured, and the range of what we must assume."""

import math
from dataclasses import dataclass, field

AS_ASSUMED = "as assumed"
QUICK = "method.motion=semiclassical"  # once it is named, it gives its roughest figures too


@dataclass(frozen=True)
class Experiment:
    name: str
    scenario: str
    temperature_uK: float | None = None
    lifetime_s: float | None = None
    bound: str = ""  # ">" or "<", if the measured lifetime is one
    settings: list[str] = field(default_factory=list)  # as for --set, in every run
    changes: dict[str, list[str]] = field(default_factory=dict)  # of one assumption each


def field_of(milligauss: float) -> list[str]:
    return [f"field.magnetic=[{milligauss} mG, {milligauss} mG, {milligauss} mG]"]


def garching() -> Experiment:
    def detuned(megahertz: float, saturation: float) -> list[str]:
        """The saturation keeps the scattering rate near the measured one."""
        return [
            f"cooling.detuning={megahertz} MHz",
            f"cooling.beams[2].detuning={megahertz - 0.007:.3f} MHz",
            f"cooling.saturation={saturation}",
        ]

    dithers = [f"cooling.beams[{key}.dither" for key in ("0].retro", "1]", "1].retro")]
    in_the_plane = {  # these move x and y alone, which is ten times as fast
        "no change": [],
        "50 mG along each axis": field_of(50),
        "100 mG along each axis": field_of(100),
        "200 mG along each axis": field_of(200),
        "detuning -20 MHz": detuned(-20, 1.1),
        "detuning -70 MHz": detuned(-70, 3.1),
        "repumper at -10 MHz": ["repumper.detuning=-10 MHz"],
        "repumper at s = 0.5": ["repumper.saturation=0.5"],
        "beam along z at s = 0.7": ["cooling.saturation=2.3", "cooling.beams[2].saturation=0.7"],
        "dithers 10 times as fast": [f"{key}.frequency={n} kHz" for key, n in zip(dithers, (3, 1, 4), strict=True)],
        "no dithers": [f"{key}=" for key in dithers],
        "lattice beams in the plane polarized along z": ["trap.x.polarization=z"],
    }
    changes = {
        "the quick model": [QUICK],
        "100 mG along each axis": field_of(100),
        "detuning -20 MHz": detuned(-20, 1.1),
        "beam along z at s = 8, on x and z": ["cooling.beams[2].saturation=8", "method.axes=xz"],
        **{f"{name}, on x and y": ["method.axes=xy", *settings] for name, settings in in_the_plane.items()},
    }
    return Experiment("Rb87 microscope", "garching", 20, 180, changes=changes)


def caltech() -> Experiment:
    def tilted(degrees: float) -> list[str]:
        rise = math.sqrt(2) * math.tan(math.radians(degrees))
        return [f"cooling.beams[{n}].direction=[1, {y}, {rise:.4f}]" for n, y in enumerate((1, -1))]

    changes = {f"tilt of {degrees} degrees": tilted(degrees) for degrees in (0, 2, 5, 20)} | {
        "no tilt, elliptical and astigmatic": [*tilted(0), "trap.waist_y=1.3 um", "trap.astigmatism=1 um"],
        "hyperfine levels": ["atom.levels=hyperfine", "repumper.detuning=0 Gamma", "repumper.saturation=0.9"],
        "twice the intensity": ["cooling.intensity=10.4 mW/cm^2"],
        "10 mG along each axis": field_of(10),
    }
    # The light's own lifetime follows from 17.7 min with it, and 22.9 min without.
    return Experiment("Cs tweezer", "caltech_tweezer", 8, 60 / (1 / 17.7 - 1 / 22.9), changes=changes)


def penn_state(intensity: float, hops_per_s: float, bound: str = "", temperature: float | None = None) -> Experiment:
    def scaled(factor: float) -> list[str]:
        return [f"cooling.intensity={factor * intensity:.4g} mW/cm^2"]

    changes = {"0.7 of the intensity": scaled(0.7)}
    if intensity in (0.36, 2.84):  # one on each flank
        changes["with the field of 47 mG"] = ["field.magnetic=[11.5 mG, 34.2 mG, -30.7 mG]"]
    name = f"Cs lattice, {intensity} mW/cm2"
    return Experiment(name, "penn_state_lattice", temperature, 1 / hops_per_s, bound, scaled(1), changes)


def singapore(polarization: str, temperature: float) -> Experiment:
    changes = {"s = 6.4": ["cooling.saturation=6.4"]}
    name = f"Rb87 tweezer, {'linear' if polarization == 'x' else 'circular'}"
    return Experiment(
        name, "singapore_tweezer", temperature, settings=[f"trap.polarization={polarization}"], changes=changes
    )


def gray_changes(saturations: tuple[float, ...], repumper_share: float) -> dict[str, list[str]]:
    return {
        f"s = {s}": [f"cooling.saturation={s}", f"repumper.saturation={s * repumper_share:.3g}"] for s in saturations
    }


def free_caesium() -> Experiment:
    """Salomon's slope, at the scenario's Omega^2 / detuning = Gamma / 8, with hbar Gamma / kB = 251 uK."""
    levels = ["atom.levels=hyperfine", "repumper.detuning=0 Gamma", "repumper.saturation=0.1"]
    changes = {"phases at rest": ["cooling.offset=0 kHz"], "hyperfine levels": levels}
    return Experiment("free Cs", "free_caesium", 0.35 * 251 / 8, changes=changes)


def strontium() -> list[Experiment]:
    """The lifetime is that of a survival of 0.99932 in an image of 50 ms."""
    changes = {f"detuning {megahertz} MHz": [f"cooling.detuning={megahertz} MHz"] for megahertz in (-2.1, -1.9)} | {
        "cooling at s = 1000": ["cooling.saturation=1000"],
        "half the imaging light": ["imaging_light.saturation=0.001"],
        "no repumpers": ["atom.repumped=false"],
    }
    cooled = ["imaging_light=", "imaging=", "atom.line=narrow", "method.lifetime=false", "cooling.detuning=-2.1 MHz"]
    detunings = {f"detuning {megahertz} MHz": [f"cooling.detuning={megahertz} MHz"] for megahertz in (-2.15, -2.0)}
    return [
        Experiment("Sr88 tweezer, imaged", "strontium_tweezer", lifetime_s=0.05 / 0.00068, changes=changes),
        Experiment("Sr88 tweezer, cooled", "strontium_tweezer", 2.5, settings=cooled, changes=detunings),
    ]


EXPERIMENTS = [
    garching(),
    caltech(),
    penn_state(0.21, 1, "<"),
    penn_state(0.28, 0.35),
    penn_state(0.36, 0.07),
    penn_state(0.7, 0.01, ">"),
    penn_state(1.42, 0.01, ">", temperature=10),
    penn_state(2.13, 0.02),
    penn_state(2.49, 0.06),
    penn_state(2.84, 0.19),
    penn_state(3.55, 0.41),
    singapore("x", 10.4),
    singapore("sigma+", 5 * 10.4),
    Experiment(
        "Li6 tweezer",
        "purdue_tweezer",
        100,
        lifetime_s=0.015 / 0.0005,
        settings=[QUICK],
        changes=gray_changes((0.3, 1, 10, 30), 0.1)
        | {
            f"detuning +{n} Gamma": [f"{light}.detuning=+{n} Gamma" for light in ("cooling", "repumper")]
            for n in (3, 10)
        },
    ),
    free_caesium(),
    Experiment("free K39", "free_potassium", 6, settings=[QUICK], changes=gray_changes((0.2, 1.5), 1 / 3)),
    Experiment("free Li6", "free_lithium", 40, settings=[QUICK], changes=gray_changes((1.3, 5.4), 0.185)),
    *strontium(),
]
