import json
import os

import numpy as np

T = {
    "draws": 5,
    "first_pushes": 0.16,
    "others_push": 0.16,
    "meet": 0.4,
    "entries": 4,
    "most": 7,
    "search": 0.4,
    "search2": 8,
    "lax": 3.0,
    "a9": 1.0,
    "a10": 0.8,
    "a11": 1.0,
    "resplit": 2.0,
    "bypass": 0.3,
    "crossing": 1.0,
    "rel": 1.0,
    "floor": 0.04,
    "power": 0.5,
    "memory": 0.7,
    "reheat": 4,
    "back": 0.15,
    "power2": 0.5,
    "chain": 1.0,
    "insertion": 1.0,
    "hopcost": 0.003,
    "first_pen": 2,
    "rise": 0.01,
    "temp": 0.06,
    "decay": 0.05,
    "step": 0.04,
    "urgency": 0.8,
    "ticks": 400,
    "forgive": 0.5,
    "cool": 0.2,
    "value": 20.0,
    "log": 0,
}
T.update(json.loads(os.environ.get("TUNE", "{}")))


def tune() -> np.ndarray:
    return np.array(list(T.values())[:12], float)
