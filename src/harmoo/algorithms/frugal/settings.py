"""The settings of the acquisition functions that take turns."""

from typing import NamedTuple


class AcquisitionSettings(NamedTuple):
    """The arguments of `ConfidenceBounds`, and where it is optimised."""

    #: Whether that is in a trust region, on a local model.
    is_local: bool
    kappa: float
    constraint_kappa: float
    #: Whether it is one of `FOR_COARSE`, whose kappas are large already.
    is_coarse: bool = False


#: With one objective each gives one point, and with several, four.
FOR_ONE: tuple[AcquisitionSettings, ...] = (
    AcquisitionSettings(is_local=True, kappa=0.0, constraint_kappa=1.0),
    AcquisitionSettings(is_local=False, kappa=0.5, constraint_kappa=0.5),
    AcquisitionSettings(is_local=True, kappa=1.0, constraint_kappa=0.5),
    AcquisitionSettings(is_local=False, kappa=2.0, constraint_kappa=0.0),
)
#: For one objective where there is no fine work to do: among choices alone, or under noise.
FOR_COARSE = (
    AcquisitionSettings(False, 2.0, 1.0, is_coarse=True),
    AcquisitionSettings(False, 3.0, 0.5, is_coarse=True),
    AcquisitionSettings(False, 3.0, 0.0, is_coarse=True),
    AcquisitionSettings(False, 4.0, 0.5, is_coarse=True),
)
FOR_SEVERAL: tuple[AcquisitionSettings, ...] = (
    AcquisitionSettings(False, 1.0, 0.5),
    AcquisitionSettings(True, 0.5, 0.5),
    AcquisitionSettings(False, 0.3, 0.5),
    AcquisitionSettings(False, 0.0, 0.5),
)
#: For several objectives, once there are too many points for one model.
FOR_MANY_POINTS = (
    AcquisitionSettings(True, 0.0, 0.5),
    AcquisitionSettings(False, 0.5, 0.5),
    AcquisitionSettings(True, 1.0, 0.5),
)
#: For the least value of one of several objectives.
FOR_EXTREMES = (
    AcquisitionSettings(False, 1.0, -0.5),
    AcquisitionSettings(True, 0.5, 0.3),
    AcquisitionSettings(True, 1.0, -0.3),
)
#: For a search with one choice held at another option, by the turn that it takes over.
FOR_OTHER_OPTIONS = {
    FOR_ONE[2]: AcquisitionSettings(False, 0.5, 0.5),
    FOR_ONE[3]: AcquisitionSettings(False, 2.0, 0.5),
}
MEANS = AcquisitionSettings(False, 0.0, 0.0)
