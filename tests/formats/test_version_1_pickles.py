"""Pickles name modules. These were written by version 1."""

import pickle

import gotl
from gotl.core.signals import HEATING, Zone

ZONE = (
    b"\x80\x02cgotl.signals\nZone\nq\x00)\x81q\x01}q\x02(X\x04\x00\x00\x00nameq\x03X\x04"
    b"\x00\x00\x00roomq\x04X\x06\x00\x00\x00inputsq\x05cgotl.signals\nInput\nq\x06"
    b")\x81q\x07}q\x08(h\x03X\x07\x00\x00\x00heatingq\tX\x04\x00\x00\x00roleq\nh\tX\x04\x00\x00\x00un"
    b"itq\x0bX\x01\x00\x00\x001q\x0cX\x0b\x00\x00\x00known_aheadq\r\x89X\x05\x00\x00\x00scaleq\x0eN"
    b"ub\x85q\x0fX\x0e\x00\x00\x00full_flow_kg_sq\x10Nub."
)
ERROR = b"\x80\x02cgotl.errors\nInputError\nq\x00X\x03\x00\x00\x00badq\x01\x85q\x02Rq\x03."


def test_a_pickled_zone_opens():
    assert pickle.loads(ZONE) == Zone("room", (HEATING,))


def test_a_pickled_error_opens():
    error = pickle.loads(ERROR)
    assert (type(error), str(error)) == (gotl.InputError, "bad")
