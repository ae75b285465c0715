// Run by Node when a site is built: compiles the modules that a page imports, with the site's own
// Python, so that no reader's browser has to. node compile.mjs FOLDER PACKAGE...
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

process.on("uncaughtException", (error) => {
  console.error(error.message); // Node would print the whole of Pyodide with it
  process.exit(1);
});
const [folder, ...packages] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(`${folder}/pyodide.mjs`));
const python = await loadPyodide({ indexURL: `${folder}/`, packages });
python.runPython("from siduhr_widgets.book.bytecode import collect; collect('/compiled.zip')");
writeFileSync(`${folder}/compiled.zip`, python.FS.readFile("/compiled.zip"));
