"""The Processing algorithm, with its form and the steps of a run, and the provider that puts it in the Toolbox."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingProvider,
    QgsProcessingUtils,
)

from .layers import file_of, load_layers, save_centreline, terrain_file, terrain_settings
from .running import (
    CannotPlan,
    Finished,
    find_program,
    free_folder,
    geopackages_in,
    plan_command,
    run_program,
    split_warnings,
)

PROGRAM_SETTING = "ROADWALLS_PROGRAM"
_MAX_ROADS_LOADED = 20
_HELP = """Plans, checks, draws and measures the retaining walls of a hill road.
The centreline's lines must join into one road. Its Z values, if it has any, are the design levels.
A project file gives the ground, the profile, the rates and all other settings. The layers and the width chosen here replace its own.
The folder gets the report, the schedule and the drawings too. If its last results are still loaded, the new ones go in a folder beside it.
Ground figures that you have not set are assumptions. An engineer must review the result."""


class PlanWalls(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "plan"

    def displayName(self) -> str:
        return "Plan retaining walls"

    def shortHelpString(self) -> str:
        return _HELP

    def createInstance(self) -> PlanWalls:
        return PlanWalls()

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in (
            QgsProcessingParameterFeatureSource("CENTRELINE", "Centreline", [QgsProcessing.TypeVectorLine]),
            QgsProcessingParameterRasterLayer("DEM", "DEM"),
            QgsProcessingParameterFile("PROJECT", "Project file", extension="toml", optional=True),
            QgsProcessingParameterNumber(
                "WIDTH",
                "Formation width, m",
                QgsProcessingParameterNumber.Double,
                optional=True,
                minValue=2,
                maxValue=40,
            ),
            QgsProcessingParameterBoolean("LOAD", "Load the layers", defaultValue=True),
            QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the outputs"),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Do everything that uses the project's layers, since the run itself is in another thread."""
        self._error = ""
        try:
            self._prepare(parameters, context, feedback)
        except CannotPlan as error:
            self._error = str(error)  # raised from here, QGIS would show it inside a traceback
        return True

    def _prepare(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        program = find_program(ProcessingConfig.getSetting(PROGRAM_SETTING) or "", os.environ)
        source = self.parameterAsSource(parameters, "CENTRELINE", context)
        if source is None:
            raise CannotPlan(self.invalidSourceError(parameters, "CENTRELINE"))
        dem = self.parameterAsRasterLayer(parameters, "DEM", context)
        if dem is None:
            raise CannotPlan(self.invalidRasterError(parameters, "DEM"))

        self._road_name = source.sourceName()
        self._copy = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), "centreline.gpkg")
        settings = save_centreline(source, self._centreline_layer(parameters, context), self._copy)
        settings.update(terrain_settings(dem))
        # An empty width is read as 0.
        settings["road.width_m"] = self.parameterAsDouble(parameters, "WIDTH", context) or None

        wanted = Path(self.parameterAsString(parameters, "OUTPUT", context))
        layers = context.project().mapLayers().values() if context.project() else ()
        self._out = free_folder(wanted, map(file_of, layers))
        if self._out != wanted:
            feedback.pushWarning(
                f"The results in {wanted} are open in QGIS, so the new ones go in {self._out}."
            )
        project = self.parameterAsFile(parameters, "PROJECT", context)
        self._command = plan_command(
            program, Path(project) if project else None, self._copy, terrain_file(dem), self._out, settings
        )
        self._should_load = self.parameterAsBoolean(parameters, "LOAD", context)

    def _centreline_layer(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        given = parameters["CENTRELINE"]
        if isinstance(given, QgsProcessingFeatureSourceDefinition):  # as for "selected features only"
            given = given.source
        return self.parameterAsVectorLayer({"CENTRELINE": given}, "CENTRELINE", context)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        self._results: dict[str, Any] = {}
        if self._error:
            raise QgsProcessingException(self._error)
        finished = self._run(feedback)
        if finished.status and feedback.isCanceled():
            feedback.pushInfo("Cancelled. The last good outputs are unchanged.")
            return {}
        errors = [self._in_users_terms(line) for line in finished.errors]
        if finished.status:
            raise QgsProcessingException(
                "\n".join(errors) or f"roadwalls stopped, with status {finished.status}."
            )
        summary, warnings = split_warnings([self._in_users_terms(line) for line in finished.summary])
        feedback.pushConsoleInfo("\n".join(summary))
        for warning in (*warnings, *errors):
            feedback.pushWarning(warning)
        self._results["OUTPUT"] = str(self._out)
        if (self._out / "report.html").is_file():
            self._results["REPORT"] = str(self._out / "report.html")
        return self._results

    def _run(self, feedback: QgsProcessingFeedback) -> Finished:
        stages: list[str] = []

        def show_progress(stage: str, percent: int) -> None:
            if stage not in stages:  # each text adds a line to the log
                stages.append(stage)
                feedback.setProgressText(stage)
            feedback.setProgress(percent)

        try:
            return run_program(self._command, show_progress, feedback.isCanceled)
        except CannotPlan as error:
            raise QgsProcessingException(str(error)) from None

    def _in_users_terms(self, line: str) -> str:
        """Replace the name of our temporary copy with the name of the user's layer."""
        return line.replace(str(self._copy), self._copy.name).replace(self._copy.name, self._road_name)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._results and self._should_load and context.project():
            files = geopackages_in(self._out)
            for file in reversed(files[:_MAX_ROADS_LOADED]):
                road = self._road_name if file.parent == self._out else file.parent.name
                load_layers(context.project(), file, f"Walls of {road} ({self._out.name})")
            if len(files) > _MAX_ROADS_LOADED:
                feedback.pushWarning(
                    f"{_MAX_ROADS_LOADED} of {len(files)} roads are loaded. All are in {self._out}."
                )
        return self._results


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "roadwalls"

    def name(self) -> str:
        return "roadwalls"

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), PROGRAM_SETTING, "The roadwalls program", "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PROGRAM_SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(PlanWalls())


class Plugin:
    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
