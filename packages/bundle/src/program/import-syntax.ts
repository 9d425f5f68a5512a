/** An `import` or `export … from` in a module's code, or an `import()` of a literal. Offsets are into that code. */
export interface ImportSite {
  readonly specifier: string;
  readonly isDynamic: boolean;
  /** The string literal, with its quotes. */
  readonly start: number;
  readonly end: number;
  /** What a statement has before the literal, such as `import { a as b } from `. */
  readonly clause: string;
  /** Where its attributes end, if it has any. */
  readonly attributesEnd: number | undefined;
  /** The names that it takes, `default` among them, and what the module calls each. */
  readonly bindings: readonly { readonly name: string; readonly local: string }[];
  /** The name that it gives the whole namespace. */
  readonly namespace: string | undefined;
  /** Whether it is `export * from`. */
  readonly isStar: boolean;
}

/** What a module says in the syntax of ES modules. */
export interface ModuleSyntax {
  readonly sites: readonly ImportSite[];
  /** The arguments of its other `import()` calls. */
  readonly computed: readonly string[];
  /** For each `import.meta`, the field that it reads, or an empty string. */
  readonly metaFields: readonly string[];
  /** `start` and `end` enclose the `local as name` of a list. */
  readonly exports: readonly { name: string; local: string | undefined; start: number; end: number }[];
  readonly hasModuleSyntax: boolean;
}

/** Finds these in JavaScript. */
export async function readSyntax(code: string): Promise<ModuleSyntax> {
  const { parse, init } = await import('es-module-lexer');
  await init;
  const [imports, exports, , hasModuleSyntax] = parse(code);
  const sites: ImportSite[] = [];
  const computed: string[] = [];
  const metaFields: string[] = [];
  for (const { n: specifier, s, e, ss, se, d, a } of imports) {
    if (d === -2) {
      metaFields.push(/^\s*\??\.\s*(\w+)/.exec(code.slice(e, e + 40))?.[1] ?? '');
    } else if (specifier === undefined) {
      computed.push(code.slice(s, e));
    } else if (d === -1) {
      const clause = code.slice(ss, s - 1);
      const attributesEnd = a === -1 ? undefined : se;
      sites.push({
        specifier,
        isDynamic: false,
        start: s - 1,
        end: e + 1,
        clause,
        attributesEnd,
        ...readClause(clause),
      });
    } else {
      const attributesEnd = a === -1 ? undefined : se - 1;
      sites.push({ specifier, isDynamic: true, start: s, end: e, clause: '', attributesEnd, ...readClause('') });
    }
  }
  const listed = exports.map(({ n, ln, s, e, ls }) => ({ name: n, local: ln, start: ls === -1 ? s : ls, end: e }));
  return { sites, computed, metaFields, exports: listed, hasModuleSyntax };
}

function readClause(written: string): Pick<ImportSite, 'bindings' | 'namespace' | 'isStar'> {
  const clause = written.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, ' ');
  const bindings = (/\{([^}]*)\}/.exec(clause)?.[1] ?? '').split(',').flatMap((item) => {
    const [name = '', local = name] = item.trim().split(/\s+as\s+/);
    return name === '' ? [] : [{ name: name.replace(/^['"]|['"]$/g, ''), local }];
  });
  const local = /^import\s+([^\s,{*]+)(\s*,|\s+from)/.exec(clause)?.[1];
  if (local !== undefined) bindings.push({ name: 'default', local });
  return { bindings, namespace: /\*\s*as\s+(\S+)/.exec(clause)?.[1], isStar: /^export\s*\*\s*from/.test(clause) };
}
