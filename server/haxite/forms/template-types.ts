// The compiler's view of `form()`. A call with named arguments is checked against `named1` or `named2`, by how many
// arguments come before them.
import type { Attributes, FormField } from './controls.js';
import type { FieldOptions } from './describe-field.js';

/** What the generated types say of one field. */
interface Known {
  control: string;
  value: unknown;
  needed: boolean;
  /** The fields of each row, or of the group. */
  inner?: object;
}

type OwnControl<Name = keyof Haxite.Views> = Name extends `haxite/form/${infer Control}`
  ? Exclude<Control, 'field' | 'rows' | 'summary' | 'input' | 'choices' | 'select' | 'textarea' | 'checkbox'>
  : never;

type OptionsFor<Field> = Omit<FieldOptions, 'control' | 'value'> & {
  // oxlint-disable-next-line no-redundant-type-constituents -- a site may have no control of its own
  control?: (Field & Known)['control'] | OwnControl;
  value?: (Field & Known)['value'] | '' | null | undefined;
};

type NeededIn<Fields> = {
  [Path in keyof Fields]: Fields[Path] extends { needed: true } ? Path : never;
}[keyof Fields];

/** The markup of a form or of rows, with what its body is given and must show. */
type Opened<Fields> = Haxite.Html & { '~body': FieldsOf<Fields>; '~needed': NeededIn<Fields> };

type WithRows<Fields> = {
  [Path in keyof Fields]: Fields[Path] extends { inner: object } ? Path : never;
}[keyof Fields];

interface Asks<Fields, Result> {
  <Path extends keyof Fields & string>(name: Path): Result;
  named1<Path extends keyof Fields & string>(name: Path, options: OptionsFor<Fields[Path]>): Result;
}

export interface FieldsOf<Fields> {
  field: Asks<Fields, Haxite.Html>;
  get: Asks<Fields, FormField>;
  rows: {
    <Path extends WithRows<Fields> & string>(name: Path): Opened<(Fields[Path] & Known)['inner'] & {}>;
    named1<Path extends WithRows<Fields> & string>(
      name: Path,
      options: Pick<FieldOptions, 'label' | 'hint' | 'class'>,
    ): Opened<(Fields[Path] & Known)['inner'] & {}>;
  };
  fields(): Haxite.Html;
}

type RouteName = keyof Haxite.Routes;
type Entry<Name> = Haxite.Forms[Name & keyof Haxite.Forms];
type FieldsIn<Name> = Entry<Name> extends { fields: infer Fields } ? Fields : never;
type PathOf<Name> = Entry<Name> extends { path: infer Names } ? Names : never;

/** Those of the path are needed. Any other fixes a field, which then has no control. */
type ArgumentsOf<Name> = Name extends RouteName
  ? | (Partial<Haxite.Routes[Name]> & Pick<Haxite.Routes[Name], PathOf<Name> & keyof Haxite.Routes[Name]>)
    | ([PathOf<Name>] extends [never] ? '' | null : never)
  : never;

type WithNoPath<Name> = [PathOf<Name>] extends [never]
  ? Name
  : `haxite: needs the argument '${PathOf<Name> & string}' of its path, after its name`;

interface FormOptions<Name> {
  /** A record, or any object, with what the fields show until the form is sent. */
  values?: { [Path in keyof FieldsIn<Name>]?: unknown } | '' | null | undefined;
  class?: string | readonly string[];
  /** The words of a button to put at its end. */
  submit?: string | Haxite.Html;
  /** False lets the same form be sent again, with a new effect. */
  once?: boolean;
  attributes?: Attributes;
}

// oxlint-disable-next-line no-explicit-any -- after a wrong route name, which is reported, no field can be judged
type Result<Name> = RouteName extends Name ? any : Opened<FieldsIn<Name>>;

interface FormFunction {
  <Name extends RouteName>(
    name: Name,
    ...args: [PathOf<Name>] extends [never] ? [args?: ArgumentsOf<Name>] : [args: ArgumentsOf<Name>]
  ): Result<Name>;
  named1<Name extends RouteName>(name: WithNoPath<Name>, options: FormOptions<Name>): Result<Name>;
  named2<Name extends RouteName>(
    name: Name,
    args: ArgumentsOf<Name>,
    options: FormOptions<Name>,
  ): Result<Name>;
}

/** While the site's code does not load, every route is `any`, and no form can be judged. */
type FormFunctionIfKnown<Entries = Entry<RouteName>> = 0 extends 1 & Entries ? Entries : FormFunction;

declare global {
  namespace Haxite {
    /** The path's arguments and the fields of each route's form. Generated. */
    interface Forms {}

    /** What the body of `form(Name)` is given, for a macro's `@params`. */
    type Form<Name extends keyof Routes> = FieldsOf<FieldsIn<Name>>;

    interface ViewGlobals {
      /** What `form` means where a template calls it. */
      'haxite:form'?: FormFunctionIfKnown;
    }
  }
}
