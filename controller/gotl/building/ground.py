"""Puts EnergyPlus's own ground domains in place of its Slab and Basement programs.

Those programs compute monthly ground temperatures before a run, and are not installed.
"""

import re

import numpy as np

from gotl.building.model import Fields, Model, add, find, objects
from gotl.readers.weather.epw import COLUMN, WeatherFile

PROGRAMS = "GroundHeatTransfer:"
# A surface asks for their results by its boundary, or by the name of the object that they write.
_RESULT = re.compile(r"(?:Ground|surfPropOthSdCoef)(Slab|Basement)(.+)", re.IGNORECASE)
_BOUNDARY, _BEYOND = "outside_boundary_condition", "outside_boundary_condition_object"
_UNDISTURBED = "Site:GroundTemperature:Undisturbed:KusudaAchenbach"
_SOIL_FIELDS = ("soil_thermal_conductivity", "soil_density", "soil_specific_heat")
# For each of those, the program's field and its default.
_SOIL = {
    "Slab": {"tcon_soil_k": 1.0, "rho_soil_density": 1200.0, "cp_soil_cp": 1200.0},
    "Basement": {
        "thermal_conductivity_for_soil": 1.1,
        "density_for_soil": 1500.0,
        "specific_heat_for_soil": 840.0,
    },
}
_FOAM_W_M_K, _LEAST_M2_K_W = 0.03, 0.05
_USUAL_DEPTH_M = 2.4
_LEAST_DAYS = 120  # fewer do not show the yearly wave


def replace_programs(model: Model, weather: WeatherFile) -> list[str]:
    """Remove the programs' objects, and couple the surfaces that need them. Returns notes."""
    inputs: dict[str, Fields] = {"Slab": {}, "Basement": {}}
    present = [kind for kind in model if kind.startswith(PROGRAMS)]
    for kind in present:
        for fields in model.pop(kind).values():
            inputs.get(kind.split(":")[1], {}).update(fields)
    coupled, notes = _couple_surfaces(model), []
    if "Slab" in coupled:
        notes += _add_slab(model, inputs["Slab"], _yearly_mean_c(weather))
    if "Basement" in coupled:
        _add_basement(model, inputs["Basement"], _yearly_mean_c(weather))
    if coupled:
        domains = " and ".join(f"Site:GroundDomain:{program}" for program in sorted(coupled))
        said = (
            "gotl lacks the Slab and Basement programs, so the surfaces that use their results are "
            f"coupled to EnergyPlus's own {domains}, for the baseline too. That soil starts at the "
            "year's mean temperature, so the first weeks lose more heat to it."
        )
        return [said, *notes]
    unused = "No surface uses the model's GroundHeatTransfer objects, so they are left out."
    return [unused] if present else []


def _couple_surfaces(model: Model) -> set[str]:
    """Give each surface that asks for a program's result a domain's face. Returns the programs."""
    programs = set()
    for _, _, surface in objects(model, "BuildingSurface:", "Wall:Detailed", "Floor:Detailed"):
        asked = str(surface.get(_BOUNDARY))
        if asked.lower() == "othersidecoefficients":
            asked = str(surface.get(_BEYOND))
            if find(model, asked, "SurfaceProperty:OtherSideCoefficients"):
                continue  # the program has been run
        if result := _RESULT.fullmatch(asked):
            programs.add(program := result[1].title())
            face = "wall" if "wall" in result[2].lower() else "floor"
            surface |= {_BOUNDARY: "OtherSideConditionsModel", _BEYOND: _face(model, program, face)}
    return programs


def _face(model: Model, program: str, face: str) -> str:
    kind, name = "SurfaceProperty:OtherSideConditionsModel", f"gotl {program} {face}"
    add(model, kind, name, type_of_modeling="GroundCoupledSurface")
    return name


def _add_slab(model: Model, given: Fields, mean_c: float) -> list[str]:
    """The slab is the surface's own construction, so it lies on the domain."""
    slab = _domain(model, "Slab", given, mean_c)
    slab["slab_boundary_condition_model_name"] = _face(model, "Slab", "floor")
    slab["slab_location"] = "OnGrade"
    depth_m = given.get("zvins_depth_of_vertical_insulation", 0)
    if given.get("ivins_flag_is_there_vertical_insulation") and depth_m:
        resistance = given.get("rvins_r_value_of_vertical_insulation", 0)
        _insulate(model, slab, "vertical_insulation_material_name", resistance, depth_m)
    strip = "rins_r_value_of_under_slab_insulation", "dins_width_of_strip_of_under_slab_insulation"
    lost = (
        "Site:GroundDomain:Slab has no strip of insulation under the slab, so the model's strip is "
        "left out."
    )
    return [lost] if all(given.get(key) for key in strip) else []


def _add_basement(model: Model, given: Fields, mean_c: float) -> None:
    basement = _domain(model, "Basement", given, mean_c)
    for face in ("floor", "wall"):
        basement[f"basement_{face}_boundary_condition_model_name"] = _face(model, "Basement", face)
    depth_m = given.get("basedepth_depth_of_the_basement_wall_below_grade") or _USUAL_DEPTH_M
    basement["basement_wall_depth"] = depth_m
    is_full = str(given.get("insfull_flag_is_the_wall_fully_insulated_")).lower() == "true"
    resistance = given.get("rext_r_value_of_any_exterior_insulation", 0)
    key = "basement_wall_vertical_insulation_material_name"
    _insulate(model, basement, key, resistance, depth_m if is_full else depth_m / 2)


def _domain(model: Model, program: str, given: Fields, mean_c: float) -> Fields:
    """Add a domain of the program's soil, and return its fields.

    Its undisturbed soil has no seasons. That is also where it starts from, and the soil under a
    house does not follow the winter. The weather still acts on the surface around.
    """
    values = [given.get(key, default) for key, default in _SOIL[program].items()]
    soil, name = dict(zip(_SOIL_FIELDS, values, strict=True)), f"gotl {program} soil"
    add(
        model,
        _UNDISTURBED,
        name,
        **soil,
        average_soil_surface_temperature=mean_c,
        average_amplitude_of_surface_temperature=0,
        phase_shift_of_minimum_surface_temperature=0,
    )
    add(
        model,
        kind := f"Site:GroundDomain:{program}",
        name,
        **soil,
        undisturbed_ground_temperature_model_type=_UNDISTURBED,
        undisturbed_ground_temperature_model_name=name,
        horizontal_insulation="No",
        horizontal_insulation_extents="Full",
        simulation_timestep="Hourly",
    )
    return model[kind][name]


def _insulate(model: Model, domain: Fields, key: str, m2_k_w: float, depth_m: float) -> None:
    """A basement must name a material even if it has none. Prototype houses then write 1e-5."""
    thickness_m = max(m2_k_w, _LEAST_M2_K_W) * _FOAM_W_M_K
    foam = {"conductivity": _FOAM_W_M_K, "density": 30, "specific_heat": 1400}
    name = f"gotl {key}"
    add(model, "Material", name, roughness="Rough", thickness=thickness_m, **foam)
    domain |= {key: name, "vertical_insulation_depth": depth_m}
    domain["vertical_insulation"] = "Yes" if m2_k_w >= _LEAST_M2_K_W else "No"


def _yearly_mean_c(weather: WeatherFile) -> float:
    """The outdoor air's. A yearly wave is fitted, since the file may hold only a winter."""
    days = [30.4 * (day.month - 1) + day.day for day in weather.days]
    air_c = np.ravel([hours[:, COLUMN["dry_bulb_c"]] for hours in weather.days.values()])
    angle, known = np.repeat(days, 24) * 2 * np.pi / 365, ~np.isnan(air_c)
    waves = [np.ones_like(angle), np.cos(angle), np.sin(angle)]
    regressors = np.column_stack(waves if len(days) >= _LEAST_DAYS else waves[:1])
    return float(np.linalg.lstsq(regressors[known], air_c[known], rcond=None)[0][0])
