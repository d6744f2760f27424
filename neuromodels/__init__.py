"""Conductance-based neurons and the balance method."""

from neuromodels.catalog import MODELS, model
from neuromodels.channels import Channel, Gate
from neuromodels.classify import (
    balance,
    channel_classes,
    excitability,
    feedback,
    plot_feedback,
    threshold,
)
from neuromodels.curve import switch_curve
from neuromodels.firing import firing_rate
from neuromodels.neuron import Neuron
from neuromodels.population import classify_population
from neuromodels.response import step_response
from neuromodels.switch import Switch, find_switch, find_switches
from neuromodels.type_map import excitability_map

__all__ = [
    "MODELS",
    "Channel",
    "Gate",
    "Neuron",
    "Switch",
    "balance",
    "channel_classes",
    "classify_population",
    "excitability",
    "excitability_map",
    "feedback",
    "find_switch",
    "find_switches",
    "firing_rate",
    "model",
    "plot_feedback",
    "step_response",
    "switch_curve",
    "threshold",
]
