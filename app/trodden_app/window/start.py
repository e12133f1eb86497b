"""Opening the window."""

import sys
from pathlib import Path

from trodden_app.system_libraries import require_qt_libraries


def open_window(file: str | None) -> int:
    require_qt_libraries()  # Qt aborts the process if one is missing, so it is imported only now
    from platformdirs import user_data_path
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from trodden_app.window.crashes import CrashGuard, start_log
    from trodden_app.window.icons import app_icon
    from trodden_app.window.main_window import MainWindow
    from trodden_app.window.preferences import Preferences
    from trodden_app.window.runs import Courier
    from trodden_app.work.worker import Worker

    app = QApplication(sys.argv[:1])
    app.setApplicationName("Trodden")
    app.setDesktopFileName("trodden")
    app.setWindowIcon(app_icon())
    preferences = Preferences(user_data_path("Trodden", appauthor=False))
    start_log(preferences.log_file)
    worker = Worker(Courier(app).post)
    window = MainWindow(preferences, worker)
    sys.excepthook = CrashGuard(window, window.studio.files.autosave, preferences.log_file)
    window.show()
    QTimer.singleShot(50, window, lambda: window.begin(Path(file) if file else None))
    try:
        return app.exec()
    finally:
        worker.close()
