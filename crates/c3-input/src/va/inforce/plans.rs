//! The columns that say which product a contract is, or which plan and riders it has.

use crate::table::{Column, Row, Table, normalized};
use crate::va::Catalog;
use crate::va::products::{Combination, PARTS};

/// Names in order, each with its place in the catalog.
type Names<'a> = Vec<(&'a str, usize)>;

pub(super) struct ProductColumns<'a> {
    product: Option<Column>,
    /// The stated products, in the order of their names.
    products: Names<'a>,
    parts: [(Option<Column>, Names<'a>); 3],
}

impl<'a> ProductColumns<'a> {
    pub(super) fn find(table: &mut Table<'_>, catalog: &'a Catalog) -> Self {
        let stated =
            catalog.products.iter().zip(0..).filter(|(product, _)| product.parts.is_none());
        let mut products = Vec::from_iter(stated.map(|(product, at)| (product.name.as_str(), at)));
        products.sort_unstable();
        let has_plans = !catalog.names(0).is_empty();
        let parts = std::array::from_fn(|at| {
            let (name, names) = (PARTS[at].1, catalog.names(at));
            // With riders stated and no column for them, every contract would silently have none.
            let column = if names.is_empty() {
                has_plans.then(|| table.column(name)).flatten()
            } else {
                table.required(name)
            };
            (column, names)
        });
        let product =
            if has_plans && products.is_empty() { None } else { table.required("product") };
        Self { product, products, parts }
    }

    /// None for a row that names a product, and after a fault.
    pub(super) fn combination(&self, row: &Row<'_>) -> Option<Combination> {
        let (plan, _) = self.parts[0];
        if row.is_blank(plan) {
            row.needed(plan.filter(|_| self.product.is_none()), None::<()>);
            return None;
        }
        let found = self.parts.each_ref().map(|(column, names)| row.choice(*column, names));
        let is_known = |((column, _), found): (&(Option<Column>, _), Option<usize>)| {
            found.is_some() || row.is_blank(*column)
        };
        self.parts.iter().zip(found).all(is_known).then_some(found)
    }

    /// Whose terms a row has, as far as its codes are known. It reports no fault.
    pub(super) fn owners(&self, row: &Row<'_>, catalog: &Catalog) -> Vec<usize> {
        let place = |column, names: &Names<'_>| {
            let code = normalized(&row.text(column)?);
            names.iter().find(|(name, _)| normalized(name) == code).map(|&(_, at)| at)
        };
        let parts = (0..).zip(&self.parts).filter_map(|(part, (column, names))| {
            Some(catalog.owner(part, place(*column, names)?))
        });
        let product = place(self.product, &self.products).map(|at| &catalog.defaults[at].owners);
        parts.chain(product.into_iter().flatten().copied()).collect()
    }

    /// The place of a row's product. None after a fault.
    pub(super) fn read(&self, row: &Row<'_>, catalog: &Catalog) -> Option<usize> {
        let combination = self.combination(row);
        if let Some((column, _)) = self.parts.iter().find(|(column, _)| !row.is_blank(*column)) {
            if !row.is_blank(self.product) {
                row.fault(
                    *column,
                    "the row names a product too; give a product, or a plan and its riders",
                );
            } else if self.product.is_some() {
                row.needed(self.parts[0].0, combination);
            }
            let found = catalog.combinations.get(&combination?).copied();
            if found.is_none() {
                row.fault(
                    *column,
                    "the file did not have this plan and these riders when it was first read",
                );
            }
            return found;
        }
        let by_name = row.text(self.product).and_then(|name| {
            let exact = self.products.binary_search_by_key(&&*name, |&(name, _)| name).ok();
            exact.map(|at| self.products[at].1).or_else(|| row.choice(self.product, &self.products))
        });
        row.needed(self.product, by_name)
    }
}
