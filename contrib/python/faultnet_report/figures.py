"""The figures of the report. Each function draws one, or returns None if the run has nothing for it."""
from .catalogue import network, recurrence
from .maps import cycle_maps, rupture_maps
from .meshes import mesh
from .profiles import cumulative_slip, fields_in_time, first_events, slip_rate_in_cycles
from .rig import friction
from .series import probes, seismograms, slip_rates, steps

__all__ = [
    "cumulative_slip",
    "cycle_maps",
    "fields_in_time",
    "first_events",
    "friction",
    "mesh",
    "network",
    "probes",
    "recurrence",
    "rupture_maps",
    "seismograms",
    "slip_rate_in_cycles",
    "slip_rates",
    "steps",
]
