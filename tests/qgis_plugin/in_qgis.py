"""Run by QGIS's own Python, in a folder that test_in_qgis.py has set up. Writes what it saw to seen.json."""

import json
import sys
from pathlib import Path

from qgis import core, utils
from qgis.PyQt.QtCore import QEventLoop

HERE = Path.cwd()
application = core.QgsApplication([], False, str(HERE / "profile"))
application.initQgis()
sys.path += [str(Path(application.pkgDataPath(), "python", "plugins")), str(HERE / "plugins")]
utils.plugin_paths = [str(HERE / "plugins")]
utils.updateAvailablePlugins()
assert utils.loadPlugin("roadwalls_qgis") and utils.startProcessingPlugin("roadwalls_qgis")
project = core.QgsProject.instance()
UTM = core.QgsCoordinateReferenceSystem("EPSG:32643")


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__()
        self.cancel_at, self.stages, self.warnings, self.errors = cancel_at, [], [], []

    def setProgressText(self, text):
        self.stages.append(text)
        if text == self.cancel_at:
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


def plan(centreline, out, dem="dem.tif", cancel_at=None, **more):
    """As the Toolbox runs it: as a task, in another thread."""
    context, feedback, loop, results = core.QgsProcessingContext(), Feedback(cancel_at), QEventLoop(), {}
    context.setProject(project)
    algorithm = application.processingRegistry().algorithmById("roadwalls:plan")
    parameters = {"CENTRELINE": centreline, "DEM": dem, "OUTPUT": str(HERE / out), **more}
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda _, found: (results.update(found), loop.quit()))
    application.taskManager().addTask(task)
    loop.exec_()
    return {
        "results": results,
        "stages": feedback.stages,
        "warnings": feedback.warnings,
        "errors": feedback.errors,
    }


def line(layer, from_m, to_m):
    feature = core.QgsFeature(layer.fields())
    feature.setGeometry(
        core.QgsGeometry.fromWkt(
            f"LineString Z ({500_000 + from_m} 3500000 1000, {500_000 + to_m} 3500000 1000)"
        )
    )
    return feature


def scratch(name, *ranges_m):
    layer = core.QgsVectorLayer("LineStringZ?crs=EPSG:32643&field=fid:integer", name, "memory")
    features = [line(layer, *each) for each in ranges_m]
    for feature in features:
        feature["fid"] = 1
    layer.dataProvider().addFeatures(features)
    return project.addMapLayer(layer)


def style_of(layer):
    renderer, labeling = layer.renderer(), layer.labeling()
    categories = renderer.categories() if renderer.type() == "categorizedSymbol" else []
    rules = labeling.rootRule().children() if labeling else []
    context = core.QgsExpressionContext(core.QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(next(layer.getFeatures()))
    return {
        "colours": {each.value(): each.symbol().color().name() for each in categories},
        "labels": [core.QgsExpression(rule.settings().fieldName).evaluate(context).strip() for rule in rules],
    }


seen = {}
road = scratch("सड़क 7", (0, 8), (8, 16), (16, 40))
road.selectByIds([1, 2])
selected = core.QgsProcessingFeatureSourceDefinition(road.id(), True)
seen["selected"] = plan(selected, "नतीजे", WIDTH=7)
group = project.layerTreeRoot().children()[0]
seen["styles"] = {each.name(): style_of(each.layer()) for each in group.findLayers()}

# Filtered and edited, and the CRS of both files is wrong until QGIS is told.
edited = project.addMapLayer(core.QgsVectorLayer(str(HERE / "wrong_crs.gpkg"), "edited"))
edited.setCrs(UTM)
edited.setSubsetString("name = 'kept'")
edited.startEditing()
added = line(edited, 8, 12)
added["name"] = "kept"
edited.addFeature(added)
dem = project.addMapLayer(core.QgsRasterLayer(str(HERE / "wrong_crs.tif"), "dem"))
dem.setCrs(UTM)
seen["again"] = plan(edited.id(), "नतीजे", dem.id())

trace = project.addMapLayer(core.QgsVectorLayer(str(HERE / "trace.kml"), "trace"))
trace.selectAll()
seen["trace"] = plan(core.QgsProcessingFeatureSourceDefinition(trace.id(), True), "trace", LOAD=False)
seen["cancelled"] = plan(road.id(), "trace", cancel_at="Reading the inputs")
seen["gap"] = plan(scratch("Link road", (0, 8), (30, 40)).id(), "gap")
road.removeSelection()
seen["none selected"] = plan(selected, "none")
seen["groups"] = [each.name() for each in project.layerTreeRoot().findGroups()]
(HERE / "seen.json").write_text(json.dumps(seen))
edited.rollBack()
project.clear()
