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
    "search": 1.0,
    "search2": 1.0,
    "lax": 3.0,
    "a9": 0.0,
    "a10": 0.0,
    "a11": 0.0,
    "resplit": 0.5,
    "bypass": 0.3,
    "chain": 1.0,
    "insertion": 1.0,
    "hopcost": 0.02,
    "first_pen": 2,
    "rise": 0.08,
    "temp": 0.05,
    "decay": 0.05,
    "step": 0.02,
    "urgency": 0.95,
    "ticks": 400,
    "forgive": 0.5,
    "cool": 0.1,
    "value": 20.0,
    "log": 0,
}
T.update(json.loads(os.environ.get("TUNE", "{}")))


def tune() -> np.ndarray:
    return np.array(list(T.values())[:12], float)
