"""The menu's dialogs. Sizes are in dialog units, in which a letter is about 4 wide and 8 high."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import uno
import unohelper
from com.sun.star.awt import XItemListener
from com.sun.star.sheet import XRangeSelectionListener

from .office import Calls, desktop, properties, service, soon

_MARGIN, _LINE, _LETTER, _NARROWEST, _WIDEST, _MOST_ROWS = 8, 9, 3.6, 240, 420, 12
_OK, _CANCEL = 1, 2
_OPEN_A_FILE = 0  # TemplateDescription.FILEOPEN_SIMPLE


class Dialog:
    """A text, controls under it, and buttons."""

    title = "spfc"

    def __init__(self, text: str, letters: int = 0) -> None:
        self.width = int(min(max(_NARROWEST, letters * _LETTER + 20, len(text) / 2), _WIDEST))
        self.model, self.top = service("awt.UnoControlDialogModel"), _MARGIN
        self.window = service("awt.UnoControlDialog")
        self.window.setModel(self.model)
        lines = sum(int(len(line) * _LETTER // self.width) + 1 for line in text.split("\n"))
        self.text = self.add("FixedText", lines * _LINE + 2, Label=text, MultiLine=True, NoLabel=True)

    def add(self, kind: str, height: int, **values: Any) -> Any:
        control = self._control(kind, _MARGIN, self.width, height, values)
        self.top += height + 4
        return control

    def buttons(self, **kinds: int) -> list[Any]:
        left, made = _MARGIN + self.width - 54 * len(kinds) + 4, []
        self.top += 2
        for at, (label, kind) in enumerate(kinds.items()):
            values = {"Label": label, "PushButtonType": kind, "DefaultButton": kind == _OK}
            made.append(self._control("Button", left + 54 * at, 50, 14, values))
        self.top += 14
        return made

    def build(self) -> None:
        self.model.Title = self.title
        self.model.Width, self.model.Height = self.width + 2 * _MARGIN, self.top + _MARGIN
        frame = desktop().getCurrentFrame()
        self.window.createPeer(service("awt.Toolkit"), frame.ContainerWindow if frame else None)
        if frame:
            outer, own = frame.ContainerWindow.PosSize, self.window.PosSize
            self.window.setPosSize((outer.Width - own.Width) // 2, (outer.Height - own.Height) // 3, 0, 0, 3)

    def run(self, focus: Any = None) -> bool:
        if not self.window.Peer:
            self.build()
        if focus:
            focus.setFocus()
        return bool(self.window.execute() == _OK)

    def __enter__(self) -> Dialog:
        return self

    def __exit__(self, *_: Any) -> None:
        self.window.dispose()

    def _control(self, kind: str, left: int, width: int, height: int, values: dict[str, Any]) -> Any:
        model = self.model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
        for name, value in {
            "PositionX": left,
            "PositionY": self.top,
            "Width": width,
            "Height": height,
            **values,
        }.items():
            setattr(model, name, value)
        name = f"control {len(self.model.ElementNames)}"
        self.model.insertByName(name, model)
        return self.window.getControl(name)


class _Changes(Calls, XItemListener):
    itemStateChanged = Calls.notify


def tell(text: str, is_problem: bool) -> None:
    with Dialog(text) as dialog:
        dialog.title += ": not done" * is_problem
        dialog.buttons(OK=_OK)
        dialog.run()


def ask(text: str) -> str:
    with Dialog(text) as dialog:
        box = dialog.add("Edit", 13)
        dialog.buttons(OK=_OK, Cancel=_CANCEL)
        return box.Text if dialog.run(box) else ""


def choose(text: str, labels: Sequence[str], several: bool) -> list[int]:
    """Nothing is chosen beforehand, so that Enter cannot be a guess."""
    with Dialog(text + "\nClick all that apply." * several, max(map(len, labels))) as dialog:
        height = min(len(labels), _MOST_ROWS) * _LINE + 12
        box = dialog.add("ListBox", height, StringItemList=tuple(labels), MultiSelectionSimpleMode=True)
        ok, _ = dialog.buttons(OK=_OK, Cancel=_CANCEL)
        dialog.build()
        if several:  # Only now and in this order, or a second choice would need Ctrl.
            box.Model.MultiSelectionSimpleMode = False
            box.Model.MultiSelection = True
        ok.Model.Enabled = False
        box.addItemListener(_Changes(lambda: setattr(ok.Model, "Enabled", bool(box.SelectedItemsPos))))
        if not several:
            box.addActionListener(Calls(lambda: dialog.window.endDialog(_OK)))  # a double click
        return list(box.SelectedItemsPos) if dialog.run(box) else []


def browse(text: str, folder: str) -> str:
    picker = service("ui.dialogs.FilePicker", _OPEN_A_FILE)
    picker.setTitle(text)
    if folder:
        picker.setDisplayDirectory(folder)
    return uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() else ""


class Pointing(unohelper.Base, XRangeSelectionListener):
    """Calc's own box for a range, which returns at once. `then` later gets what was pointed at, or ""."""

    def __init__(self, book: Any, text: str, then: Callable[[str], None]) -> None:
        self.view, self.then = book.CurrentController, then
        self.view.addRangeSelectionListener(self)
        self.view.startRangeSelection(properties(Title=text, CloseOnMouseRelease=True))

    def done(self, event: Any) -> None:
        self._end(event.RangeDescriptor)

    def aborted(self, event: Any) -> None:
        self._end("")

    def disposing(self, event: Any) -> None:
        pass

    def _end(self, reference: str) -> None:
        self.view.removeRangeSelectionListener(self)
        soon(lambda: self.then(reference))
