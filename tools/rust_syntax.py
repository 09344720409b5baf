"""From rustdoc's JSON back to Rust, as far as api.py needs it."""

from dataclasses import dataclass, replace
from typing import Any

Json = dict[str, Any]
# The public paths of items that are defined in private modules.
MOVED = {
    "num_complex::Complex": "mandel::Complex",
    "std::io::error::Error": "std::io::Error",
}


@dataclass(frozen=True)
class Syntax:
    crate: Json
    # The path in `mandel` of each item, by the path of its definition.
    public: dict[str, str]
    owner: str = "Self"

    def within(self, owner: str) -> "Syntax":
        return replace(self, owner=owner)

    def items(self, numbers: list[int]) -> list[Json]:
        return [self.crate["index"][str(number)] for number in numbers]

    def is_foreign(self, path: Json) -> bool:
        return not self.path(path).startswith(("std::", "mandel::"))

    def path(self, path: Json) -> str:
        names = self.crate["paths"][str(path["id"])]["path"]
        standard = f"std::{names[1]}::{names[-1]}" if names[0] in ("core", "alloc", "std") else None
        full = "::".join(names)
        return (self.public.get(full) or MOVED.get(full) or standard or full) + self.arguments(
            path["args"]
        )

    def arguments(self, arguments: Json | None) -> str:
        if not arguments:
            return ""
        if call := arguments.get("parenthesized"):
            return f"({', '.join(map(self.type, call['inputs']))}){self.result(call['output'])}"
        listed = [
            each.get("lifetime") or self.type(each["type"])
            for each in arguments["angle_bracketed"]["args"]
        ]
        for each in arguments["angle_bracketed"]["constraints"]:
            equal = each["binding"].get("equality")
            rest = (
                f" = {self.type(equal['type'])}"
                if equal
                else f": {self.bounds(each['binding']['constraint'])}"
            )
            listed.append(each["name"] + rest)
        return f"<{', '.join(listed)}>" if listed else ""

    def result(self, output: Json | None) -> str:
        return f" -> {self.type(output)}" if output else ""

    def bounds(self, bounds: list[Json]) -> str:
        def bound(bound: Json) -> str:
            if trait := bound.get("trait_bound"):
                return ("?" if trait["modifier"] == "maybe" else "") + self.path(trait["trait"])
            if isinstance(bound.get("use"), list):
                return f"use<{', '.join(next(iter(each.values())) for each in bound['use'])}>"
            return str(bound.get("outlives") or bound["use"])

        return " + ".join(map(bound, bounds))

    def type(self, described: Json) -> str:
        kind, inner = next(iter(described.items()))
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "generic" | "primitive":
                return self.owner if inner == "Self" else str(inner)
            case "tuple":
                return f"({''.join(self.type(each) + ', ' for each in inner)})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "borrowed_ref":
                target = self.type(inner["type"])
                target = f"({target})" if " + " in target else target
                return f"&{inner['lifetime'] or ''} {'mut ' * inner['is_mutable']}{target}"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                return f"dyn {' + '.join(self.path(each['trait']) for each in inner['traits'])}"
        raise ValueError(f"no syntax for {described}")

    def parameters(self, scopes: list[Json]) -> list[Json]:
        every = [each for scope in scopes for each in scope["params"]]
        named = [each for each in every if not each["kind"].get("type", {}).get("is_synthetic")]
        return sorted(named, key=lambda each: "lifetime" not in each["kind"])

    def generics(self, scopes: list[Json]) -> str:
        def declared(each: Json) -> str:
            bounds = each["kind"].get("type", {}).get("bounds", [])
            for predicate in (
                p.get("bound_predicate") for s in scopes for p in s.get("where_predicates", [])
            ):
                if predicate and predicate["type"] == {"generic": each["name"]}:
                    bounds = bounds + predicate["bounds"]
            return f"{each['name']}: {self.bounds(bounds)}"

        return f"<{', '.join(map(declared, self.parameters(scopes)))}>"

    def names(self, scope: Json) -> str:
        return f"<{', '.join(each['name'] for each in self.parameters([scope]))}>"

    def caller(self, path: str, function: Json, outer: list[Json]) -> str:
        """A function with the same signature that calls this one."""
        types = [self.type(each[1]) for each in function["sig"]["inputs"]]
        own = [
            each["name"]
            for each in self.parameters([function["generics"]])
            if "type" in each["kind"]
        ]
        result = self.result(function["sig"]["output"])
        generics = self.generics([*outer, function["generics"]])
        if types and function["sig"]["inputs"][0][0] == "self" and types[0].startswith("& "):
            # What a method leaves out is borrowed from `self`.
            types[0], generics = f"&'s{types[0][1:]}", f"<'s, {generics[1:]}"
            result = result.replace("& ", "&'s ").replace("'_", "'s")
        inputs = ", ".join(f"a{index}: {each}" for index, each in enumerate(types))
        call = (
            f"{path}::<{', '.join(own)}>({', '.join(f'a{index}' for index in range(len(types)))})"
        )
        return f"{'const ' * function['header']['is_const']}fn _f{generics}({inputs}){result} {{ {call} }}"
