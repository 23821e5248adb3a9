//! The ways in which running code can end without a value.

use crate::error::{Error, Halt};
use crate::number::NumberError;
use crate::stalls::Stall;
use crate::time::TimeError;
use uypo_store::StoreError;

pub type Outcome<T> = Result<T, Exit>;

/// Two words, so that a result costs no more to return than a value.
pub enum Exit {
    Break,
    Skip,
    /// The value is in the context.
    Yield,
    /// The value is in the context.
    Resume,
    /// The callee's frame is on top of the stack.
    TailCall,
    Fault(Box<Fault>),
}

pub enum Fault {
    Stall(Stall),
    Error(Error),
}

impl Exit {
    pub fn stall(&self) -> Option<&Stall> {
        match self {
            Exit::Fault(fault) if let Fault::Stall(stall) = &**fault => Some(stall),
            _ => None,
        }
    }

    pub fn stall_mut(&mut self) -> Option<&mut Stall> {
        match self {
            Exit::Fault(fault) => match &mut **fault {
                Fault::Stall(stall) => Some(stall),
                Fault::Error(_) => None,
            },
            _ => None,
        }
    }

    pub fn halt_mut(&mut self) -> Option<&mut Halt> {
        match self {
            Exit::Fault(fault) => match &mut **fault {
                Fault::Error(Error::Halted(halt)) => Some(halt),
                _ => None,
            },
            _ => None,
        }
    }

    /// The stall, or else the exit itself to pass on.
    pub fn into_stall(self) -> Outcome<Stall> {
        match self {
            Exit::Fault(fault) => match *fault {
                Fault::Stall(stall) => Ok(stall),
                error => Err(Exit::Fault(Box::new(error))),
            },
            other => Err(other),
        }
    }

    /// As [`Exit::into_stall`], taking a halt for a stall that can never resolve.
    pub fn into_failure(mut self) -> Outcome<Stall> {
        match self.halt_mut() {
            Some(halt) => Ok(Stall::of_halt(halt)),
            None => self.into_stall(),
        }
    }

    /// What to make of an exit that nothing around it was there to catch.
    pub fn astray(self) -> Exit {
        match self {
            Exit::Break | Exit::Skip => Stall::permanent("Break and Skip work only inside a loop")
                .suggest("Use Yield to leave a function")
                .into(),
            Exit::Resume => Stall::permanent("Resume works only inside the block of a Handle")
                .suggest("Write Work.Handle.{ VALUE.Resume }")
                .into(),
            Exit::Yield | Exit::TailCall => Stall::permanent("Yield works only inside a function")
                .suggest("Define one with Name.Return.{ … }")
                .into(),
            fault => fault,
        }
    }
}

impl From<Stall> for Exit {
    #[cold]
    fn from(stall: Stall) -> Exit {
        Exit::Fault(Box::new(Fault::Stall(stall)))
    }
}

impl From<Error> for Exit {
    #[cold]
    fn from(error: Error) -> Exit {
        Exit::Fault(Box::new(Fault::Error(error)))
    }
}

impl From<StoreError> for Exit {
    #[cold]
    fn from(error: StoreError) -> Exit {
        Error::Storage(error).into()
    }
}

impl From<NumberError> for Exit {
    #[cold]
    fn from(error: NumberError) -> Exit {
        let is_limit = matches!(error, NumberError::TooLarge);
        Stall { parks: !is_limit, ..Stall::of_error(&error) }.into()
    }
}

impl From<TimeError> for Exit {
    #[cold]
    fn from(error: TimeError) -> Exit {
        Stall::of_error(&error).into()
    }
}

impl From<Exit> for Error {
    fn from(exit: Exit) -> Error {
        match exit {
            Exit::Fault(fault) => match *fault {
                Fault::Stall(stall) => Error::Stalled(Box::new(stall.report(None))),
                Fault::Error(error) => error,
            },
            steering => steering.astray().into(),
        }
    }
}
