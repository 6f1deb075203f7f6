"""What a reading has to tell its user."""


class Notes:
    """Messages in order, each once. The serious ones are also issued as warnings.

    ``layouts`` has, for each source, its format and what was taken for each role.
    """

    def __init__(self) -> None:
        self.is_serious: dict[str, bool] = {}
        self.layouts: dict[str, tuple[str, dict[str, str]]] = {}

    def add(self, message: str, *, serious: bool = False) -> None:
        self.is_serious[message] = serious
