//! The inverse of a matrix in floats, with a proof that it is near the true one.

/// The inverse G of F, row by row, if `I - G F` surely has no row whose absolute values add up to more than 1/2.
///
/// Then F is invertible, and the largest such sum in its inverse is at most twice that in G.
pub fn real_inverse(size: usize, entries: &[f64]) -> Option<Vec<f64>> {
    let inverse = eliminate(size, entries)?;
    let row_sums: Vec<f64> = entries.chunks(size).map(|row| row.iter().map(|it| it.abs()).sum()).collect();
    let is_near = |(index, row): (usize, &[f64])| {
        let mut residual = vec![0.0; size];
        residual[index] = 1.0;
        for (&times, other) in row.iter().zip(entries.chunks(size)) {
            subtract(&mut residual, times, other);
        }
        let terms: f64 = row.iter().zip(&row_sums).map(|(entry, sum)| entry.abs() * sum).sum();
        let rounding = (size + 2) as f64 * f64::EPSILON * (1.0 + terms);
        residual.iter().map(|it| it.abs()).sum::<f64>() + rounding <= 0.5
    };
    inverse.chunks(size).enumerate().all(is_near).then_some(inverse)
}

/// Gauss-Jordan elimination, with the largest entry of each column for its pivot.
fn eliminate(size: usize, entries: &[f64]) -> Option<Vec<f64>> {
    let with_identity = |(index, row): (usize, &[f64])| {
        row.iter().copied().chain((0..size).map(|column| f64::from(column == index))).collect()
    };
    let mut rows: Vec<Vec<f64>> = entries.chunks(size).enumerate().map(with_identity).collect();
    for column in 0..size {
        let best = (column..size).max_by(|&x, &y| rows[x][column].abs().total_cmp(&rows[y][column].abs()))?;
        rows.swap(column, best);
        let mut pivot = std::mem::take(&mut rows[column]);
        let scale = Some(pivot[column]).filter(|&it| it != 0.0)?;
        pivot.iter_mut().for_each(|entry| *entry /= scale);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let times = row[column];
            subtract(row, times, &pivot);
        }
        rows[column] = pivot;
    }
    Some(rows.iter().flat_map(|row| &row[size..]).copied().collect())
}

fn subtract(row: &mut [f64], times: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(entry, by)| *entry -= times * by);
}

#[cfg(test)]
mod tests {
    use super::real_inverse;

    #[test]
    fn a_matrix_that_is_singular_but_for_rounding_has_no_inverse() {
        assert_eq!(real_inverse(2, &[0.0, 2.0, 4.0, 0.0]), Some(vec![0.0, 0.25, 0.5, 0.0]));
        assert!(real_inverse(2, &[1e-100, 0.0, 0.0, 1e100]).is_some());
        assert_eq!(real_inverse(3, &[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]), None);
    }
}
