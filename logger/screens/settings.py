"""The survey's settings on the screen: a list, and a form for one."""

from typing import TYPE_CHECKING

from tieback.logger.screens.asking import ChoiceDialog, FormDialog
from tieback.logger.screens.form import Field
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.settings import MEANINGS, change_settings, read_settings

if TYPE_CHECKING:
    from tieback.logger.screens.app import FieldApp


def setting_dialog(app: "FieldApp", key: str) -> FormDialog:
    store = app.recorder.store

    def save(texts: dict[str, str]) -> str:
        if not dialog.changed(texts):
            return ""
        change_settings(store, texts)
        app.follow_settings()
        app.post_message(Tab.Changed())
        return read_settings(store).stated(key)

    texts = {key: read_settings(store).text(key)}
    about = [f"{key}: {MEANINGS[key]}", "It holds for the whole survey, earlier days too."]
    dialog = FormDialog(f"Setting: {key}", [Field(key, key, 40)], texts, save, about)
    return dialog


def choose_setting(app: "FieldApp", done: str | None = None) -> None:
    """The list comes back after each change, and shows it."""

    def edit(key: str | None) -> None:
        if key:
            app.push_screen(setting_dialog(app, key), lambda done: choose_setting(app, done))

    settings = read_settings(app.recorder.store)
    choices = [(f"{settings.stated(key):<28} {meaning}", key) for key, meaning in MEANINGS.items()]
    app.push_screen(ChoiceDialog("Settings", choices, f"Saved: {done}" if done else ""), edit)
