import pickle

import numpy as np
import pytest

import apsides as ap

from .cases import CLOSED_FORMS, MARKS, NAMES, calls

pytestmark = MARKS
TIMES = np.arange(5.0)


def tensors(torch, given):
    return [torch.tensor(np.array(x), requires_grad=True) for x in given]


@pytest.mark.parametrize("name", NAMES)
def test_gradcheck(torch, name):
    function, given = calls(ap.torch)[name]
    assert torch.autograd.gradcheck(
        function, tensors(torch, given), check_forward_ad=True, check_batched_grad=True, rtol=1e-5
    )


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_gradgradcheck(torch, name):
    function, given = calls(ap.torch)[name]
    assert torch.autograd.gradgradcheck(
        function, tensors(torch, given), check_fwd_over_rev=True, fast_mode=True
    )


def test_precision_follows_the_tensors(torch):
    narrow = torch.tensor([0.5], requires_grad=True)
    dates = np.array([2_455_000.3])
    assert ap.torch.true_anomaly(narrow, 0.3).dtype == torch.float32
    assert ap.torch.true_anomaly(1, torch.tensor(0)).dtype == torch.float64
    velocity = ap.torch.radial_velocity(dates, 4, 2_455_000, narrow, 0, 1)
    assert velocity.item() == ap.radial_velocity(dates[0], 4, 2_455_000, 0.5, 0, 1)
    velocity.backward()
    assert narrow.grad.dtype == torch.float32


def test_a_result_may_be_changed_in_place(torch):
    with torch.no_grad():
        sine, cosine = ap.torch.true_anomaly_sincos(torch.zeros(3), 0.3)
        sine += cosine
    assert sine.tolist() == [1, 1, 1]


@pytest.mark.filterwarnings("ignore:The .grad attribute")
def test_it_compiles_and_pickles(torch):
    def misfit(e):
        return ap.torch.radial_velocity(2_460_000.1 + TIMES, 12.3, 2_460_003, e, 1, 25).sum()

    (e,) = tensors(torch, [0.3])
    slopes = [
        torch.autograd.grad(f(e), e) for f in (misfit, torch.compile(misfit, backend="eager"))
    ]
    assert slopes[0] == slopes[1]
    assert pickle.loads(pickle.dumps(ap.torch.flow)) is ap.torch.flow


def test_a_device_without_numbers_is_refused(torch):
    with pytest.raises(ValueError, match=r"must hold numbers.*got meta"):
        ap.torch.true_anomaly(torch.zeros(3, device="meta"), 0.3)
