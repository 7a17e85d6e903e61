// What the compiler lets a user of the package reach. A type is found by its route from an export, never by its own
// name or file, so one that is not exported may be renamed and moved.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { ROOT } from '../support/paths.js';

const HIDDEN = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;

const isPublic = (node) => !(ts.getCombinedModifierFlags(node) & HIDDEN) && !ts.isInternalDeclaration(node);

/** The source of `pinlane/lanes` and its kin: `npm test` does not build the declarations. */
export function sourceOf(entry) {
  const { exports } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  const target = exports[entry.replace('pinlane', '.')];
  const { types } = target.types ? target : target.import;
  return path.join(ROOT, types.replace('dist/types/', '').replace(/\.d\.m?ts$/, '.ts'));
}

export function openDeclarations(files) {
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const program = ts.createProgram(files, ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT).options);
  const checker = program.getTypeChecker();

  function alternatives(type) {
    if (type.isUnion()) return type.types.flatMap(alternatives);
    return [type.isTypeParameter() ? checker.getApparentType(type) : type];
  }

  /** `Signal` is the type of that name, and `typeof Signal` the value. */
  function exportsOf(file) {
    const found = new Map();
    for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      if (!exported.declarations.some(isPublic) || !symbol.declarations?.some(isPublic)) continue;
      if (symbol.flags & ts.SymbolFlags.Type) found.set(exported.name, checker.getDeclaredTypeOfSymbol(symbol));
      if (symbol.flags & ts.SymbolFlags.Value && !exported.declarations.some(ts.isTypeOnlyExportDeclaration)) {
        found.set(`typeof ${exported.name}`, checker.getTypeOfSymbol(symbol));
      }
    }
    return found;
  }

  /** Yields `[step, the type that it leads to, its declaration]`. The README explains the steps. */
  function* stepsFrom(whole) {
    for (const type of alternatives(whole)) {
      if (type.isStringLiteral()) yield [`'${type.value}'`];
      if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) continue;
      for (const property of type.getProperties()) {
        if (property.declarations?.some(isPublic) === false) continue;
        const name = property.name.replace(/^__@(\w+)@\d+$/, '[$1]');
        yield [`.${name}`, checker.getTypeOfSymbol(property), property.declarations?.[0]];
      }
      for (const [prefix, signatures] of [
        ['', type.getCallSignatures()],
        ['new', type.getConstructSignatures()],
      ]) {
        for (const signature of signatures) {
          const { declaration, parameters } = signature;
          if (declaration && !isPublic(declaration)) continue;
          yield [`${prefix}()`, signature.getReturnType(), declaration];
          for (const [i, parameter] of parameters.entries()) {
            yield [`${prefix}(${i})`, checker.getTypeOfSymbol(parameter), declaration];
          }
        }
      }
      if (type.objectFlags & ts.ObjectFlags.Reference) {
        for (const argument of checker.getTypeArguments(type)) yield ['<>', argument];
      }
    }
  }

  /** The steps that can be taken at the end of a route. Overloads and unions may lead to several types at once. */
  function membersAt(start, route) {
    const stepsOf = (types) => [...new Set(types)].flatMap((type) => (type ? [...stepsFrom(type)] : []));
    let steps = stepsOf([start]);
    for (const wanted of route) steps = stepsOf(steps.filter(([step]) => step === wanted).map(([, type]) => type));
    return steps.map(([step]) => step);
  }

  return { exportsOf, stepsFrom, membersAt };
}
